// Evaluates the tags of a parse as SISR 1.0 says. The parse arrives as plain data:
// a node is {name, scope, text, parts}, and a part is a node, {script, line} or {literal}.
"use strict";
var __place = null;

function __interpret(request) {
  const REJECTED = {};
  const trunkline = Object.freeze({ today: request.today, reject() { throw REJECTED; } });

  // Each file's global tags run in a closure of their own, in which its rules are then compiled.
  const files = request.scopes.map((scope, number) => {
    __place = [number, 1];
    const body = scope.prelude + "\n;return function () { return eval(arguments[0]); };";
    return { ...scope, evaluate: new Function("trunkline", body)(trunkline), compiled: new Map() };
  });

  function isDeclared(file, name) {
    return name in globalThis || file.evaluate("typeof " + name) !== "undefined";
  }

  // Catches the names that a tag never declared: Nuance's plain variables and its rule names,
  // and `$`, `$$` and `$rule` from the drafts of SISR.
  function undeclared(file, rule) {
    return new Proxy({}, {
      has: (_, name) => name[0] === "$" || name in rule.plain || !isDeclared(file, name),
      set(_, name, value) {
        if (name === "$") rule.set(value); else rule.plain[name] = value;
        return true;
      },
      get(_, name) {
        if (typeof name !== "string") return undefined;
        if (name in rule.plain) return rule.plain[name];
        if (name === "$") return rule.get();
        if (name === "$$") return rule.latest && rule.latest.value;
        const child = name[0] === "$" ? name.slice(1) : name;
        if (Object.hasOwn(rule.rules, child)) return rule.rules[child];
        if (!file.isSisr && rule.tag.includes(name + ".")) return rule.plain[name] = {};
        if (!file.isSisr || rule.tag.includes("typeof " + name)) return undefined;
        throw new ReferenceError(name + " is not defined");
      },
    });
  }

  // The tags of one rule share a function, so that a `var` in one is seen by the next.
  function compile(file, scripts) {
    const body = scripts.map(tag => "__next();{" + tag.script + "\n}").join("\n");
    if (!file.compiled.has(body)) {
      file.compiled.set(body, file.evaluate(
        "(function (__scope) { with (__scope) return function (out, rules, meta, __next, __bind) {" +
        "__bind(() => out, value => { out = value; });" + body + "}; })"));
    }
    return file.compiled.get(body);
  }

  function evaluate(node) {
    const file = files[node.scope];
    const fresh = {};
    let out = fresh, position = 0, hasTag = false, tagged = null;
    const rule = {
      plain: Object.create(null), rules: {}, latest: null, tag: "",
      get: () => out, set: value => { out = value; },
    };
    const meta = { current: () => ({ text: node.text }), latest: () => rule.latest && rule.latest.meta };
    Object.defineProperty(rule.rules, "latest", {
      value: () => rule.latest ? rule.latest.value : undefined, writable: true,
    });

    function runToNextScript() {
      while (position < node.parts.length) {
        const part = node.parts[position++];
        if (part.parts) {
          rule.latest = evaluate(part);
          if (rule.latest.tagged) tagged = rule.latest;
          if (part.name !== "latest") rule.rules[part.name] = rule.latest.value;
          if (part.name !== "latest" && part.name !== "current") meta[part.name] = rule.latest.meta;
          continue;
        }
        hasTag = true;
        if (part.script === undefined) {
          rule.set(part.literal);
        } else {
          rule.tag = part.script;
          __place = [node.scope, part.line];
          return;
        }
      }
    }

    const scripts = node.parts.filter(part => part.script !== undefined);
    if (scripts.length) {
      const bind = (get, set) => { rule.get = get; rule.set = set; };
      compile(file, scripts)(undeclared(file, rule))(fresh, rule.rules, meta, runToNextScript, bind);
    }
    runToNextScript();

    let value = rule.get();
    if (!hasTag) {
      const source = file.isSisr ? rule.latest : tagged;
      value = source ? source.value : node.text;
    } else if (value === fresh && Object.keys(fresh).length === 0) {
      Object.assign(value, rule.plain);
    }
    return { value, meta: { text: node.text }, tagged: hasTag || tagged !== null };
  }

  try {
    return JSON.stringify({ values: request.nodes.map(node => evaluate(node).value) });
  } catch (error) {
    return JSON.stringify(error === REJECTED ? { values: null } : { error: String(error) });
  }
}
