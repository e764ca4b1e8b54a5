# Italian. The phones have the names of the nearest in ARPAbet, so most PLS lexicons work too.
# Spelling does not show stress or open and close vowels, so neither do the phones.
version: 1
language: it
phones: AA EH IY OW UW Y W P B T D K G F V S Z SH TS CH JH M N NY L LY R
questions:
  vowel: AA EH IY OW UW
  front: EH IY Y
  round: OW UW W
  high: IY UW Y W
  stop: P B T D K G
  nasal: M N NY
  liquid: L LY R
  fricative: F V S Z SH
  sibilant: S Z SH TS CH JH
  voiceless: P T K F S SH TS CH
  voiced obstruent: B D G V Z JH
  labial: P B F V M W
  dental: T D S Z TS N L R
  palatal: SH CH JH NY LY Y
  velar: K G
letters:
  vowel: a e i o u à è é ì ò ó ù
  front: e i è é ì
  voiced: b d g l m n r v
spelling:
  - a > AA
  - e > EH
  - è > EH
  - i > Y / _ a
  - i > Y / _ e
  - i > Y / _ è
  - i > Y / _ o
  - i > Y / _ ò
  - i > Y / _ u
  - i > Y / _ ù
  - i > IY
  - ì > IY
  - o > OW
  - ò > OW
  - u > UW / _ vowel $
  - u > W / _ vowel
  - u > UW
  - ù > UW
  - à > AA
  - é > EH
  - ó > OW
  - b > B
  - cci > T CH / _ vowel
  - cc > T CH / _ front
  - ci > CH / _ vowel
  - c > CH / _ front
  - c > K
  - d > D
  - f > F
  - ggi > D JH / _ vowel
  - gg > D JH / _ front
  - gi > JH / _ vowel
  - g > JH / _ front
  - gli > LY / _ vowel
  - gl > LY / _ i
  - gn > NY
  - g > G
  - h >
  - j > Y | JH
  - k > K
  - l > L
  - m > M
  - n > N
  - p > P
  - qu > K W
  - q > K
  - r > R
  - sci > SH / _ vowel
  - sc > SH / _ front
  - s > Z / _ voiced
  - s > Z | S / vowel _ vowel
  - s > S
  - t > T
  - v > V
  - w > W | V
  - x > K S
  - y > IY
  - zz > T TS
  - z > TS
words:
  file: F AA Y L
  password: P AA S W OW R D
  mail: M EH Y L
  computer: K OW M P Y UW T EH R
readings:
  "0": zero
  "1": uno
  "2": due
  "3": tre
  "4": quattro
  "5": cinque
  "6": sei
  "7": sette
  "8": otto
  "9": nove
  "10": dieci
  "*": asterisco
  "#": cancelletto
  "@": chiocciola
  "%": per cento
  "+": più
  "&": e
  "€": euro
  b: bi
  c: ci
  d: di
  f: effe
  g: gi
  h: acca
  j: i lunga | gei
  k: cappa
  l: elle
  m: emme
  n: enne
  p: pi
  q: cu
  r: erre
  s: esse
  t: ti
  v: vu | vi
  w: doppia vu | vu doppia
  x: ics
  y: ipsilon | i greca
  z: zeta
