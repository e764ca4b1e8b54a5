{{- range ternary (list "gateway") (list "gateway" "services") .Values.onePod.enabled }}
---
apiVersion: v1
kind: ServiceAccount
{{ include "trunkline.metadata" (list $ .) }}
automountServiceAccountToken: false
{{- end }}
{{- if or (include "trunkline.watchesEndpoints" .) (include "trunkline.setsDeletionCost" .) }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: Role
{{ include "trunkline.metadata" (list . "gateway") }}
rules:
  {{- if include "trunkline.watchesEndpoints" . }}
  - {apiGroups: [discovery.k8s.io], resources: [endpointslices], verbs: [list, watch]}
  {{- end }}
  {{- if include "trunkline.setsDeletionCost" . }}
  - {apiGroups: [""], resources: [pods], verbs: [patch]}
  {{- end }}
---
apiVersion: rbac.authorization.k8s.io/v1
kind: RoleBinding
{{ include "trunkline.metadata" (list . "gateway") }}
roleRef:
  apiGroup: rbac.authorization.k8s.io
  kind: Role
  name: {{ include "trunkline.name" . }}-gateway
subjects:
  - kind: ServiceAccount
    name: {{ include "trunkline.name" . }}-gateway
    namespace: {{ .Release.Namespace | quote }}
{{- end }}
