# What `travel_lists.py` adds to its sources: names as people say them.
# Within a value, "|" parts the names. The first is the one that prompts use.

# An airport's city, where a source has it wrong or has only one of its names.
cities:
  ACV: Eureka|Arcata
  AGS: Augusta
  ATW: Appleton
  AVP: Scranton|Wilkes-Barre
  AZA: Mesa|Phoenix Mesa
  BDL: Hartford|Windsor Locks
  BLV: Belleville
  BMI: Bloomington
  BTI: Kaktovik|Barter Island
  BRW: Barrow|Utqiagvik
  CAK: Akron|Canton|Akron Canton
  CHU: Chuathbaluk
  CIU: Sault Sainte Marie
  CLD: Carlsbad
  CVG: Cincinnati|Covington|Cincy
  CWA: Wausau|Mosinee
  DCA: Washington|Washington DC|DC|Washington D.C.|D.C.
  DFW: Dallas|Dallas Fort Worth|Fort Worth
  DUT: Unalaska|Dutch Harbor
  EGE: Vail
  FRD: Friday Harbor
  GRK: Killeen
  GSP: Greenville|Spartanburg|Greenville Spartanburg|Greer
  GTR: Columbus|Starkville
  HDN: Steamboat Springs|Hayden
  HHH: Hilton Head|Hilton Head Island
  HNL: Honolulu|Oahu
  HPN: White Plains|Westchester|Westchester County
  HYA: Hyannis|Barnstable|Cape Cod
  IAD: Washington
  ISP: Islip|Long Island
  JAC: Jackson Hole|Jackson
  JFK: New York|New York City|NYC|NY|Manhattan
  JHM: Kapalua|Lahaina
  KOA: Kona|Kailua Kona
  LAS: Las Vegas|Vegas
  LAX: Los Angeles|LA|L.A.
  LIH: Lihue|Kauai
  LNY: Lanai|Lanai City
  MAF: Midland|Odessa
  MKK: Molokai|Kaunakakai
  MLI: Moline|Quad Cities
  MQT: Marquette|Gwinn
  MSP: Minneapolis|Saint Paul|Minneapolis Saint Paul|Twin Cities
  MSY: New Orleans|Nola
  MVY: Martha's Vineyard|Vineyard Haven
  OGG: Maui|Kahului
  ORD: Chicago|Chi-town
  PHL: Philadelphia|Philly
  PIE: Saint Petersburg|Clearwater|Saint Pete
  PTU: Platinum
  PUW: Pullman
  RDM: Redmond|Bend
  RDU: Raleigh|Durham|Raleigh Durham
  SAN: San Diego|SD
  SCE: State College
  SEA: Seattle|Tacoma|Seattle Tacoma
  SFB: Sanford|Orlando Sanford
  SFO: San Francisco|San Fran|SF|Frisco
  SHD: Staunton|Harrisonburg|Weyers Cave
  SLC: Salt Lake City|Salt Lake
  SNA: Santa Ana|Orange County|Anaheim
  SNP: Saint Paul Island
  STG: Saint George Island
  STT: Saint Thomas|Charlotte Amalie
  STX: Saint Croix|Christiansted
  SUN: Sun Valley|Hailey
  TPA: Tampa|Tampa Bay
  TRI: Tri Cities|Bristol
  UST: Saint Augustine
  VPS: Fort Walton Beach|Destin|Valparaiso
  XNA: Fayetteville|Bentonville|Springdale|Rogers
  ACE: Lanzarote
  ALA: Almaty
  ALG: Algiers
  AUA: Aruba
  BDA: Bermuda
  BGI: Barbados|Bridgetown
  BLR: Bangalore|Bengaluru
  BOM: Mumbai|Bombay
  BSL: Basel
  CCU: Kolkata|Calcutta
  CFU: Corfu
  CJU: Jeju
  CSX: Changsha
  CUR: Curacao
  DEL: Delhi|New Delhi
  DPS: Bali|Denpasar
  DUS: Dusseldorf
  FRU: Bishkek
  GCM: Grand Cayman
  GIG: Rio de Janeiro|Rio
  GOT: Gothenburg
  GUM: Guam
  HAJ: Hanover
  KBP: Kyiv|Kiev
  KEF: Reykjavik|Keflavik
  KUL: Kuala Lumpur|KL
  KWI: Kuwait City|Kuwait
  LIN: Milan
  LUX: Luxembourg
  MAA: Chennai|Madras
  MDE: Medellin
  MED: Medina
  MEX: Mexico City|Ciudad de Mexico|CDMX
  MLE: Maldives
  MRU: Mauritius
  MSQ: Minsk
  MXP: Milan|Milano
  NAN: Nadi|Fiji
  NGB: Ningbo
  NUE: Nuremberg
  PAP: Port au Prince
  PEK: Beijing|Peking
  PLS: Providenciales|Turks and Caicos
  PMI: Palma de Mallorca|Palma|Mallorca|Majorca
  PNH: Phnom Penh
  POS: Port of Spain
  PPT: Papeete|Tahiti
  REP: Siem Reap
  RGN: Yangon|Rangoon
  RHO: Rhodes
  SDU: Rio de Janeiro
  SGN: Ho Chi Minh City|Saigon
  SJD: Los Cabos|Cabo|Cabo San Lucas|San Jose del Cabo
  SVQ: Seville
  SXM: Saint Martin|Saint Maarten
  THR: Tehran
  TLL: Tallinn
  TLV: Tel Aviv
  TRN: Turin
  TSE: Astana
  UPG: Makassar
  UVF: Saint Lucia
  VRN: Verona
  XIY: Xian
  YQB: Quebec City|Quebec

# Airports abroad with few routes that callers ask for all the same.
also_abroad: >
  ACA ASU BDA BGI BGW BZE CBR CTG CUZ CZM DUR GCM GOI HRE KBL LIR LPB MDE MGA MVD MZT OAX PAP PNH SJJ SKP
  SNN TGU ULN UVF VTE YQB YQR YXE YYJ YYT ZNZ

# Airports abroad that serve no main city, or a city that another serves under a different name.
not_abroad: >
  AHO BGY BIA BJV BPN BVA CCJ CGB CHQ CRL CZX DJE DLM EMA GRO HHN IKA JER JJN KGS LBD NAY NBE NRN NYO
  OLB OSS RYG SCQ SWA TRF TSF VCP WUX

# Where the busiest of a city's airports is not the one that callers mean.
main_airports: JFK ECP

# The state, where us-airports lacks it. The others that it lacks are in Alaska.
states_of:
  AZA: AZ
  BKG: MO
  CHU: AK
  CLD: CA
  CVG: OH
  DCA: DC
  ECP: FL
  ESD: WA
  FRD: WA
  HHH: SC
  IAD: DC
  LPS: WA
  MQT: MI
  PBG: NY
  PUW: WA
  SCE: PA
  UST: FL

# Airports that have a name of their own. The first is the one that prompts use.
airports:
  ATL: Hartsfield|Hartsfield Jackson
  AUS: Bergstrom
  BDL: Bradley
  BFI: Boeing Field
  BOS: Logan
  BUR: Bob Hope
  BWI: Baltimore Washington
  CLE: Hopkins
  CLT: Charlotte Douglas
  DAL: Love Field
  DCA: Reagan National|Reagan|Ronald Reagan|National
  DEN: Stapleton
  DTW: Detroit Metro
  EWR: Newark Liberty
  HOU: Hobby
  IAD: Dulles
  IAH: Intercontinental|George Bush|Bush Intercontinental
  JFK: Kennedy|John F. Kennedy
  LAS: McCarran|Harry Reid
  LCK: Rickenbacker
  LGA: La Guardia|LaGuardia
  MDW: Midway
  MKE: General Mitchell
  OKC: Will Rogers
  ORD: O'Hare|Ohare
  PHX: Sky Harbor
  SEA: Sea Tac|Seatac
  SNA: John Wayne
  STL: Lambert
  AEP: Aeroparque
  AMS: Schiphol
  ARN: Arlanda
  BKK: Suvarnabhumi
  CDG: Charles de Gaulle|de Gaulle
  CGH: Congonhas
  CIA: Ciampino
  DME: Domodedovo
  DMK: Don Mueang
  DWC: Al Maktoum
  EZE: Ezeiza
  FCO: Fiumicino
  GIG: Galeao
  GMP: Gimpo
  GRU: Guarulhos
  HND: Haneda
  ICN: Incheon
  ITM: Itami
  KIX: Kansai
  LCY: London City
  LGW: Gatwick
  LHR: Heathrow
  LIN: Linate
  LTN: Luton
  MXP: Malpensa
  NRT: Narita
  ORY: Orly
  PVG: Pudong
  SAW: Sabiha Gokcen
  SDU: Santos Dumont
  SHA: Hongqiao
  SIN: Changi
  STN: Stansted
  SVO: Sheremetyevo
  SXF: Schonefeld
  TFN: Tenerife North
  TLV: Ben Gurion
  TSA: Songshan
  TXL: Tegel
  VKO: Vnukovo
  YUL: Trudeau
  YYZ: Pearson|Lester Pearson

# Codes that people say aloud. The others are mostly typed.
spoken_codes: ATL BWI CDG CVG DCA DFW JFK LAX LGA MCO MSP PDX RDU SFO SLC YVR YYZ

# What prompts call an airport, where it is not the city with its state or its airport's name.
prompt_names:
  LAX: Los Angeles International Airport
  SEA: Seattle Washington

states: >
  AL Alabama, AK Alaska, AZ Arizona, AR Arkansas, CA California, CO Colorado, CT Connecticut,
  DE Delaware, DC DC, FL Florida, GA Georgia, HI Hawaii, ID Idaho, IL Illinois, IN Indiana, IA Iowa,
  KS Kansas, KY Kentucky, LA Louisiana, ME Maine, MD Maryland, MA Massachusetts, MI Michigan,
  MN Minnesota, MS Mississippi, MO Missouri, MT Montana, NE Nebraska, NV Nevada, NH New Hampshire,
  NJ New Jersey, NM New Mexico, NY New York, NC North Carolina, ND North Dakota, OH Ohio,
  OK Oklahoma, OR Oregon, PA Pennsylvania, PR Puerto Rico, RI Rhode Island, SC South Carolina,
  SD South Dakota, TN Tennessee, TX Texas, UT Utah, VT Vermont, VI Virgin Islands, VA Virginia,
  WA Washington, WV West Virginia, WI Wisconsin, WY Wyoming

countries:
  Burma: Myanmar|Burma
  Cote d'Ivoire: Ivory Coast
  Czech Republic: Czech Republic|Czechia
  Macedonia: North Macedonia|Macedonia
  Netherlands: Netherlands|Holland
  South Korea: South Korea|Korea
  United Arab Emirates: United Arab Emirates|UAE
  United Kingdom: England|UK|United Kingdom|Britain

# What follows a city abroad in place of its country.
provinces:
  Alberta: YEG YYC
  British Columbia|BC: YVR YYJ
  Manitoba: YWG
  New South Wales|NSW: SYD
  Newfoundland: YYT
  Northern Ireland: BFS
  Nova Scotia: YHZ
  Ontario: YOW YYZ
  Quebec: YQB YUL
  Queensland: BNE CNS
  Saskatchewan: YQR YXE
  Scotland: ABZ EDI GLA
  Wales: CWL

# The sources have no traffic by airline, so these weights are estimates of how often each is named.
airlines:
  100:
    - American Airlines|American
    - Delta Airlines|Delta|Delta Air Lines
    - Southwest Airlines|Southwest
    - United Airlines|United
  30:
    - Air Canada
    - Alaska Airlines|Alaska Air|Alaska
    - British Airways
    - Frontier Airlines|Frontier
    - JetBlue|Jet Blue|JetBlue Airways
    - Spirit Airlines|Spirit
  10:
    - Aeromexico
    - Air France
    - Allegiant Air|Allegiant
    - Continental Airlines|Continental
    - Emirates
    - Hawaiian Airlines|Hawaiian
    - KLM
    - Lufthansa
    - Northwest Airlines|Northwest
    - Qantas
    - Sun Country Airlines|Sun Country
    - TWA
    - US Airways|US Air
    - Virgin Atlantic|Virgin
    - WestJet|West Jet
  2: [Aer Lingus, Aeroflot, Aerolineas Argentinas, Air China, Air India, Air New Zealand,
      Air Transat, AirAsia|Air Asia, AirTran, Alitalia, All Nippon Airways|All Nippon|ANA,
      America West, American Eagle, Asiana Airlines|Asiana, Austrian Airlines|Austrian, Avianca,
      Breeze Airways, Brussels Airlines, Canadian Airlines, Cape Air, Caribbean Airlines,
      Cathay Pacific|Cathay, China Airlines, China Eastern, China Southern, Condor,
      Copa Airlines|Copa, Eastern Airlines|Eastern, EasyJet|Easy Jet, EgyptAir|Egypt Air, El Al,
      Ethiopian Airlines|Ethiopian, Etihad Airways|Etihad, Eva Air, Fiji Airways, Finnair,
      Garuda Indonesia|Garuda, Horizon Air|Horizon, Iberia, Icelandair|Iceland Air, Indigo,
      Japan Airlines|JAL, Kenya Airways, Korean Air, Latam, Lot Polish Airlines,
      Malaysia Airlines, Midwest Airlines|Midwest Express, Norwegian Air|Norwegian,
      Philippine Airlines, Porter Airlines, Qatar Airways, Royal Air Maroc, Royal Jordanian,
      Ryanair|Ryan Air, Saudia, Scandinavian Airlines|SAS, Silver Airways, Singapore Airlines,
      SkyWest|Sky West, South African Airways, Swiss|Swiss Air, Tap Air Portugal, Thai Airways,
      Turkish Airlines, Vietnam Airlines, Virgin America, Virgin Australia, Volaris, Vueling,
      Wizz Air]
