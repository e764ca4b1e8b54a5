version: 1
language: en
cmudict: true
phones: >
  AA AE AH AO AW AY B CH D DH EH ER EY F G HH IH IY JH K
  L M N NG OW OY P R S SH T TH UH UW V W Y Z ZH
questions:
  vowel: AA AE AH AO AW AY EH ER EY IH IY OW OY UH UW
  front: AE EH EY IH IY
  back: AA AO OW UH UW
  central: AH ER
  high: IH IY UH UW
  low: AA AE AO AW AY
  ends front: AY EY IY OY Y
  ends round: AW OW UW W
  starts round: AO OW OY UH UW W
  stop: B D G K P T
  voiceless stop: K P T
  nasal: M N NG
  fricative: DH F HH S SH TH V Z ZH
  sibilant: CH JH S SH Z ZH
  approximant: L R W Y
  rhotic: ER R
  voiceless: CH F HH K P S SH T TH
  voiced obstruent: B D DH G JH V Z ZH
  labial: B F M P V W
  alveolar: D DH L N S T TH Z
  palatal: CH JH SH Y ZH
  velar: G K NG
