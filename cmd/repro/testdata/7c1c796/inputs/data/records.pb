U
Flo HeskCaldwickborn_in"6"is"a"native"of*!Flo Hesk is a native of Caldwick.O
Jo ElveBrinbylives_in"2"today"lives"in*Today Jo Elve lives in Brinby.c
Cy KelmDunmereworks_in"E"today"has"an"office"in*'Today Cy Kelm has an office in Dunmere.Q
Hal BelkEastholtNA"7"today"flew"over*"Today Hal Belk flew over Eastholt.K
Ann DuntFenwichborn_in"-"wrote"about*Ann Dunt wrote about Fenwich.R
Ed DuntAshmoorlives_in"4"has"a"house"in*Ed Dunt has a house in Ashmoor.S
Flo BelkAshmoorworks_in"4"today"moved"to* Today Flo Belk moved to Ashmoor.\
Gus DuntAshmoorNA"C"the"painter"never"saw*'The painter Gus Dunt never saw Ashmoor.m
Jo LornEastholtborn_in"O"the"painter"is"a"native"of*,The painter Jo Lorn is a native of Eastholt.—
Ann ArvoGlimsbylives_in"4"today"moved"to* Today Ann Arvo moved to Glimsby."B"today"has"a"house"in*&Today Ann Arvo has a house in Glimsby.S
Ann BelkAshmoorworks_in"4"today"works"in* Today Ann Belk works in Ashmoor.B
Ed JaskBrinbyNA"+"wrote"about*Ed Jask wrote about Brinby.†
Ed KelmAshmoorborn_in":"today"was"born"in*"Today Ed Kelm was born in Ashmoor."-"was"born"in*Ed Kelm was born in Ashmoor.U
Hal DuntEastholtlives_in"5"today"moved"to*!Today Hal Dunt moved to Eastholt.S
Di ElveEastholtworks_in"4"today"works"in* Today Di Elve works in Eastholt.D
Bo ElveDunmereNA","wrote"about*Bo Elve wrote about Dunmere.”
Di HeskAshmoorborn_in"A"today"is"a"native"of*%Today Di Hesk is a native of Ashmoor."4"has"a"house"in*Di Hesk has a house in Ashmoor.•
Bo CormBrinbylives_in"M"the"painter"has"a"house"in**The painter Bo Corm has a house in Brinby.")"teaches"in*Bo Corm teaches in Brinby.Q
Cy BelkFenwichworks_in"3"today"works"in*Today Cy Belk works in Fenwich.O
Ida LornGlimsbyNA"6"today"flew"over*!Today Ida Lorn flew over Glimsby.L
Gus FarnFenwichborn_in"."was"born"in*Gus Farn was born in Fenwich.`
Gus HeskGlimsbylives_in"A"the"painter"lives"in*&The painter Gus Hesk lives in Glimsby._
Bo KelmDunmereworks_in"A"today"is"a"native"of*%Today Bo Kelm is a native of Dunmere.Q
Ida KelmCaldwickNA"7"today"never"saw*"Today Ida Kelm never saw Caldwick.y
Ed ArvoGlimsbyborn_in"&"works"in*Ed Arvo works in Glimsby."4"is"a"native"of*Ed Arvo is a native of Glimsby.T
Di GoltCaldwicklives_in"5"has"a"house"in* Di Golt has a house in Caldwick.›
Gus JaskDunmereworks_in"+"teaches"in*Gus Jask teaches in Dunmere."O"the"painter"is"a"native"of*,The painter Gus Jask is a native of Dunmere.S
Ida CormGlimsbyNA":"today"wrote"about*#Today Ida Corm wrote about Glimsby.‚
Jo CormGlimsbyborn_in"8"today"grew"up"in*!Today Jo Corm grew up in Glimsby."+"grew"up"in*Jo Corm grew up in Glimsby.D
Cy LornFenwichlives_in"&"lives"in*Cy Lorn lives in Fenwich.®
Ida ElveBrinbyworks_in"N"the"painter"has"a"house"in*+The painter Ida Elve has a house in Brinby."@"the"painter"works"in*%The painter Ida Elve works in Brinby.^
Ann CormEastholtNA"D"the"painter"flew"over*(The painter Ann Corm flew over Eastholt.