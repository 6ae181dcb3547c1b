# What a driver says to a music player and a restaurant guide. All of it is model-written.
# [a|b] is a choice, <name> is one of `parts`, and {slot} is one of `values` or `listed`.

services:
  - name: Music
    slots: {song_name: [], artist: [], album: [], genre: [], playback_device: [car stereo, TV, kitchen speaker, bedroom speaker]}
    item_slots: [song_name, artist, album, genre]
    intents:
      - {name: LookupMusic, is_action: "false", optional: {genre: dontcare, artist: dontcare, album: dontcare}}
      - {name: PlayMedia, is_action: "true", required: [song_name], optional: {artist: dontcare, playback_device: car stereo}}
  - name: Restaurants
    slots:
      restaurant_name: []
      city: []
      cuisine: []
      price_range: [inexpensive, moderate, expensive, very expensive]
      serves_alcohol: ["True", "False"]
      has_live_music: ["True", "False"]
      street_address: []
      phone_number: []
      party_size: ["1", "2", "3", "4", "5", "6"]
      date: []
      time: []
    item_slots: [restaurant_name, city, cuisine, price_range, serves_alcohol, has_live_music, street_address, phone_number]
    intents:
      - {name: FindRestaurants, is_action: "false", required: [city, cuisine], optional: {price_range: dontcare, serves_alcohol: dontcare, has_live_music: dontcare}}
      - {name: ReserveRestaurant, is_action: "true", required: [restaurant_name, city, time], optional: {party_size: "2", date: today}}

parts:
  hi: "[||||||hi,|hey,|hello,|okay,|so,|well,|um,|right,|now,|listen,|good morning,|hi there,|one more thing,]"
  can: "[|||can you|could you|would you|will you|please|can you please|I need you to|go ahead and|just|help me|could you help me]"
  want: "[I want|I'd like|I would like|I need|I'm looking for|I am looking for|I feel like|I'm in the mood for|I fancy|I'm after|I would love|give me|get me|we want|we'd like|I prefer|I'm interested in]"
  wish: "[I want to|I'd like to|I would like to|I need to|let's|let me|can I|can we|I wanna|we'd like to|I'd love to|I was hoping to|I wish to|is it possible to]"
  find: "[find|find me|search for|look for|look up|show me|get me|suggest|recommend|give me|pull up|bring up|dig up|locate|check for]"
  have: "[do you have|have you got|are there|is there|do you know|do you know of|got]"
  end: "[||||||please|for me|thanks|now|right now|if you can|if possible|for the drive|while I drive|for a while|on the way home|for my friends|for the kids]"
  play: "[play|play|play|play me|put on|start|queue up|turn on|start playing|stream]"
  songs: "[songs|music|tracks|tunes|a song|a track|some songs|some music|some tracks|something|anything|a few songs|any songs|good songs|some nice music|some popular songs|a tune|some stuff|the latest songs|hits]"
  music: "[<songs> by {artist}|<songs> by {artist}|<songs> from {artist}|<songs> [sung|performed|recorded] by {artist}|<songs> by the [artist|band|singer|group] {artist}|[some|a|any|] {artist} [song|songs|music|track|]|[some|any|a bit of|a little|some good|] {genre} [|music|songs|tunes|tracks]|a {genre} [song|track|tune]|<songs> [from|off|on|in] [the album|the album|the record|] {album}|the album [called|named||] {album} [|by {artist}]|<songs> from the {album} album|[some|] {genre} [music|songs|] by {artist}|{genre} songs from the album {album}|<songs> in the {genre} [genre|style]|<songs> by {artist} from [the album|] {album}]"
  song: "[{song_name}|{song_name}|{song_name} by {artist}|the [song|track] [|called|named] {song_name} [|by {artist}]|a song called {song_name}|{song_name} from [the album|] {album}|the [live|acoustic|studio|original] version of {song_name}]"
  device: "[on|in|through|over] [the|my|our] {playback_device}"
  place: "[a restaurant|a restaurant|a place to eat|somewhere to eat|a good restaurant|restaurants|some restaurants|a place for [dinner|lunch]|something to eat|a nice place|a spot for [dinner|lunch|a meal]|places to eat|some food|an eatery|a bite to eat]"
  where: "[in|in|in|near|around|located in|close to|over in|in the city of|somewhere in] {city}"
  food: "[[a|an|some|any|a good|a {price_range}|] {cuisine} [restaurant|restaurants|place|food|cuisine|spot|dishes]|<place> [that serves|serving|with|that does|that has|for] {cuisine} [food|cuisine|dishes|]|[some|] {cuisine}|[a|an|somewhere|something] {price_range} [restaurant|place|place to eat|]|<place> [with|that has] {has_live_music}|<place> [that serves|with] {serves_alcohol}]"
  book: "[book|reserve|book me|get me|get us|make|set up|arrange] [a table|a table|a reservation|a booking|seats]"
  party: "[for {party_size}|for {party_size} [people|persons|guests]|for a [party|group] of {party_size}|for {party_size} of us]"
  when: "[[at|at|for|around] {time}|[on|for|] {date}|[at|for] {time} [on|] {date}|[for|on|] {date} at {time}]"
  details: "[<when>|<when>|<party>|<party> <when>|<when> <party>]"
  "yes": "[yes|yes|yeah|yep|sure|okay|ok|alright|all right|of course|absolutely|certainly|definitely|indeed|correct|exactly|affirmative]"
  good: "[that's|that is|that sounds|sounds|it sounds|that seems|that looks|that would be|this is|it's|that will be|] [good|great|fine|perfect|nice|lovely|excellent|wonderful|fantastic|ideal|awesome|brilliant|cool|fun|right|amazing|interesting|just what I wanted] [|||to me|for me]"
  accept: "[<yes>|<good>|<yes>, <good>|[that|it|this] [works|will do|suits me|should work|will work|is the one] [|for me]|I [like|love] [it|that|that one|the sound of that]|I'll [take|go with|try] [it|that]|let's [go with|do|try] [it|that]|good [choice|idea|pick]|you got it|go ahead|please do]"
  "no": "[no|no|nope|nah|no, sorry|no, wait|wait|actually|no, actually|sorry|hold on|oops|on second thought|I changed my mind|my mistake|that's wrong|not quite]"
  other: "[[what|anything|something] else [||do you have|is there|have you got|is available]|<have> [any other|other|more|some other] [options|ones|suggestions|choices|ideas|recommendations]|<can> <find> [another|a different|one more|a better] [one|option|suggestion|choice]|I [don't like|hate|am tired of|am not keen on|don't care for|don't fancy|have had enough of] [that|it|that one|this]|[next|skip] [|one|it|this|please]|not [that one|that|for me|my thing|my taste]|[keep looking|try again|try another]|that's [boring|terrible|awful|no good|too far|not what I want]]"
  thanks: "[|||great,|okay,|perfect,|cool,|lovely,] [thanks|thank you|thanks a lot|thank you very much|thanks so much|many thanks|cheers|I appreciate it|much appreciated|thanks for [the|your] help|you've been a great help|you have been very helpful]"
  bye: "[bye|goodbye|that's all [|I need|for now|for today]|that is everything|that will be all|I'm done|I'm all set|that's it|see you later|I don't need anything else|nothing else|I'm good]"
  word: "[blue|night|river|heart|fire|summer|rain|gold|road|dream|light|dance|wild|moon|city|angel|paper|stone|sweet|broken|little|lonely|electric|midnight|ocean|shadow|winter|silver|young|black|red|home|sky|star|ghost|honey|thunder|garden|diamond|crazy|love|girl|baby|world|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~|~]"
  title: "[<word>|<word> <word>|<word> <word>|<word> <word> <word>|the <word> [|<word>]|<word> [of|in|on|and|to|for|with] [the|my|your|a|] <word>|[don't|let me|I can't|we will|you|all the|one more|no|when I|my] <word> [|me|you|it|again|<word>]]"
  hour: "[1|2|5|6|7|8|9|10|11|12|one|two|five|six|seven|eight|nine|ten|eleven|twelve]"
  clock: "[1|5|6|7|8|11|12|13|17|18|19|20]"
  half: "[pm|pm|am|p.m.|in the evening|in the afternoon|in the morning|at night]"
  day: "[Monday|Tuesday|Wednesday|Thursday|Friday|Saturday|Sunday]"
  nth: "[1st|2nd|3rd|4th|5th|6th|7th|8th|9th|10th|11th|12th|13th|14th|15th|20th|21st|23rd|30th]"
  month: "[January|February|March|April|May|June|July|August|September|October|November|December]"

# ~ is an invented word.
values:
  song_name: <title>
  album: <title>
  artist: "[~ ~|~ ~|~|the ~s|the <word> ~s|<word> <word>|~ and the ~s]"
  genre: "[rock|pop|jazz|blues|country|folk|metal|punk|reggae|soul|funk|classical|hip hop|rap|techno|house|disco|indie|electronic|latin|gospel|hard rock|heavy metal|~]"
  restaurant_name: "[~|~'s|the <word> <word>|<word> <word>|~ [grill|bistro|cafe|kitchen|house|diner|bar|palace]|[casa|chez|la|el|cafe] ~]"
  city: "[~|~|~|[san|santa|port|new|los|fort] ~|~ [city|park|creek|valley|hill|bay]]"
  cuisine: "[Italian|Chinese|Mexican|Indian|Thai|French|Japanese|Greek|Korean|American|Spanish|Vietnamese|Turkish|Asian|sushi|pizza|pasta|seafood|fish|burgers|steak|noodles|curry|tacos|barbecue|breakfast|~]"
  time: "[<hour> <half>|<hour> <half>|<hour>|<clock>:00|<clock>:30|<clock>:15 <half>|<clock>:30 <half>|<clock>:45 <half>|<hour> o'clock [|<half>]|[half past|quarter past|quarter to] <hour> [|<half>]|<hour> [thirty|fifteen] [|<half>]|noon|[7|8|6]pm]"
  date: "[today|tonight|tomorrow|tomorrow|the day after tomorrow|<day>|[next|this] <day>|<day> [next|this] week|the <nth>|<month> <nth>|the <nth> of [<month>|this month]]"

listed:
  playback_device:
    car stereo: "[car stereo|car|car speakers]"
    TV: "[TV|television]"
    kitchen speaker: "[kitchen|kitchen speaker]"
    bedroom speaker: "[bedroom|bedroom speaker]"
  price_range:
    inexpensive: "[cheap|inexpensive|budget|low-cost]"
    moderate: "[moderate|moderately priced|mid-range|reasonably priced]"
    expensive: "[expensive|fancy|upscale|pricey]"
    very expensive: "[very expensive|luxury]"
  party_size: {"1": "[1|one]", "2": "[2|two]", "3": "[3|three]", "4": "[4|four]", "5": "[5|five]", "6": "[6|six]"}
  has_live_music: {"True": "[live music|a live band]"}
  serves_alcohol: {"True": "[alcohol|wine|beer|drinks]"}

# What the system has said: its words, and the acts of its last turns.
scenes:
  song offered: ["How about this song?", OFFER(song_name) OFFER(artist)]
  songs listed: ["Which one of them?", INFORM_COUNT(count) LIST]
  songs summed up: ["Which genre or artist?", "INFORM_COUNT(count) REQUEST([genre|artist|album])"]
  play offered: ["Shall I play it?", OFFER(song_name) OFFER(artist), OFFER_INTENT(intent)]
  playing: ["Here it is.", OFFER(song_name) OFFER(artist), "[NOTIFY_SUCCESS|INFORM(artist)]"]
  place offered: ["How about this restaurant?", OFFER(restaurant_name) OFFER(city)]
  city asked: ["In which city?", INFORM_COUNT(count) REQUEST(city)]
  food asked: ["What kind of food?", INFORM_COUNT(count) REQUEST(cuisine)]
  table offered: ["Shall I book a table?", OFFER(restaurant_name) OFFER(city), OFFER_INTENT(intent)]
  time asked: ["At what time?", REQUEST(time)]
  confirming: ["Is that right?", CONFIRM(restaurant_name) CONFIRM(city) CONFIRM(time) CONFIRM(date) CONFIRM(party_size)]
  booked: ["Your table is booked.", CONFIRM(restaurant_name) CONFIRM(city) CONFIRM(time) CONFIRM(date) CONFIRM(party_size), NOTIFY_SUCCESS]
  more offered: ["Is there anything else?", REQ_MORE]

# A turn without `after` may follow any scene, or open a dialog.
turns:
  - intent: PlayMedia
    acts: INFORM_INTENT
    weight: 16
    says:
      - <hi> <can> <play> <song> [|||<device>] <end>
      - <hi> <can> <play> <music> [|||<device>] <end>
      - <hi> <wish> [hear|listen to|play] [<song>|<music>|<songs>] [|||<device>] <end>
      - <hi> <can> <play> [<song>|<music>|<songs>]
  - intent: LookupMusic
    acts: INFORM_INTENT
    weight: 12
    says:
      - <hi> <can> <find> [<music>|<music>|<song>|<songs>] [||to listen to] <end>
      - <hi> <have> [<music>|<song>]
      - <hi> <want> [<music>|<songs>] [||to listen to] <end>
      - "[what|which|how many] [songs|tracks] [do you have|are there|have you got|] [by {artist}|from {artist}|[on|from] the album {album}|]"
      - "[what|which|how many] [{genre}|{artist}] [songs|tracks] [do you have|are there|are in my library]"
      - "[I'm bored|it's too quiet|it's a long trip|I'm driving home|I'm tired|I'm feeling [sad|happy|down]|we're having a party|I'm stuck in traffic], <can> <find> [<songs>|<music>]"
      - "[<can> <find> <songs>,|] I [like|love|enjoy|really like|am a fan of|am into|usually listen to] [{artist}|{genre} [music|]|the album {album}]"
  - intent: FindRestaurants
    acts: INFORM_INTENT
    weight: 14
    says:
      - <hi> <can> <find> [<place>|<food>|<food>] [|<where>|<where>] <end>
      - <hi> [<want>|<have>] [<place>|<food>|<food>] [|<where>]
      - "[I'm hungry|I am starving|I'm famished|it's time for [lunch|dinner|supper]|we need to eat|I could eat|I'm meeting a friend|I'm getting peckish][|, <can> <find> [<place>|<food>] [|<where>]]"
      - "[where can [I|we]|<wish>] [eat|eat out|dine|have dinner|get lunch|grab a bite|get {cuisine} [food|]|eat {cuisine}] [|<where>]"
      - "[what|which|how many] [|{cuisine}] [restaurants|places] [are there|do you know|are] <where>"
  - intent: ReserveRestaurant
    acts: INFORM_INTENT
    weight: 10
    says:
      - <hi> [<can>|<wish>] <book> [|at {restaurant_name}|at {restaurant_name}|at a restaurant [|called {restaurant_name}]] [||<where>] [|<details>] <end>
      - <hi> [<can>|<wish>] <book> <details> [at {restaurant_name}|at <food>|] [|<where>]
      - <hi> <want> [a table|a reservation] [|at {restaurant_name}] [||<where>] [|<details>]
      - <hi> <can> [book|reserve] {restaurant_name} [||<where>] [|<details>]
  - intent: NONE
    weight: 5
    says:
      - "[what's|how is|tell me|check|what about] the [weather|news|traffic|score|time|forecast|temperature|date|price of ~|capital of ~|meaning of ~] [|like|here|outside]"
      - "<can> [call|text|email|phone|message] [my mother|my boss|the office|mom|~]"
      - "<can> [open|close|lock|turn off|turn up|turn down|wash|fix|set|order] [the|my|a|an] [window|door|heating|lights|volume|alarm|timer|taxi|~]"
      - "[tell me a [joke|story]|who are you|how are you|what time is it|where am I|how far is it|are you a robot|hmm|uh|um|let me think|just a second|blah blah|~|~ ~|~ ~ ~|the ~ is ~|my ~ has a ~]"

  - {intent: LookupMusic, acts: SELECT, after: [song offered, songs listed], weight: 3, says: [<accept>, "<accept>, <thanks>"]}
  - {intent: FindRestaurants, acts: SELECT, after: [place offered], weight: 3, says: [<accept>, "<accept>, <thanks>"]}
  - {intent: LookupMusic, acts: REQUEST_ALTS, after: [song offered, songs listed, playing], weight: 4, says: ["[||no,|hmm,] <other>", "<other>, [maybe|perhaps|<want>|how about] <music>"]}
  - {intent: FindRestaurants, acts: REQUEST_ALTS, after: [place offered], weight: 4, says: ["[||no,|hmm,] <other>", "<other>, [maybe|perhaps|<want>|how about] [<food>|something <where>]"]}
  - intent: LookupMusic
    after: [song offered, songs listed, songs summed up, songs summed up, playing]
    weight: 6
    says:
      - "[|<no>,|how about|what about|maybe|try|make it|I meant] [<music>|by {artist}|the one by {artist}|from {album}|{genre}|{artist}] [||instead|please]"
  - intent: PlayMedia
    acts: INFORM_INTENT SELECT
    after: [song offered, songs listed, playing]
    weight: 4
    says:
      - "[|<accept>,] <can> [play|start|put on] [it|that|this|that one|them|them all|that song|this track|it again] [|<device>] <end>"
      - "[|play|no,|I'll take|I want|no, play] the [first|second|third|last|other|live|acoustic|original|previous] [one|song|version] [||<device>]"
  - {intent: PlayMedia, acts: AFFIRM_INTENT, after: [play offered], weight: 2, says: ["<accept>", "<yes>, [please|play it|play it <device>|<device>]"]}
  - {intent: ReserveRestaurant, acts: AFFIRM_INTENT, after: [table offered], weight: 2, says: ["<accept>", "<yes>, [please|book it|<book> <details>|<details>]"]}
  - {intent: NONE, acts: NEGATE_INTENT, after: [play offered, table offered], weight: 1, says: ["[no|no thanks|not now|not yet|maybe later|not at the moment|no, not today|I'd rather not|I don't think so]"]}
  - {intent: PlayMedia, acts: NEGATE, after: [playing, play offered], weight: 2, says: ["<no>, [play it|put it|move it|I want it|] <device> [|instead]"]}
  - intent: FindRestaurants
    after: [city asked]
    weight: 3
    says: ["[{city}|<where>|{city} please|[try|look|search|I'm|it should be|let's look] <where>|<food> <where>|how about {city}|{city} would be [good|best]]"]
  - intent: FindRestaurants
    after: [food asked, place offered]
    weight: 3
    says: ["[|<want>|how about|maybe|let's try|<no>,] [{cuisine}|<food>|<food> <where>] [||please|would be good|sounds nice|instead]"]
  - intent: ReserveRestaurant
    acts: INFORM_INTENT SELECT
    after: [place offered]
    weight: 3
    says: ["[|<accept>,] [<can>|<wish>] [<book> [|there]|book it|reserve it|book the [first|second|last] one] [|<details>]"]
  - intent: ReserveRestaurant
    after: [time asked]
    weight: 4
    says: ["[||make it|let's say|how about|<want> it|book it|we'll come|the reservation is] [{time}|<when>|{time} <party>|<details>] [||please|would be [good|best]|works for me]"]
  - {intent: ReserveRestaurant, acts: AFFIRM, after: [confirming], weight: 2, says: [<accept>, "<yes>, <thanks>"]}
  - intent: ReserveRestaurant
    acts: NEGATE
    after: [confirming, confirming, booked]
    weight: 4
    says: ["[<no>,|<no>,|] [[make it|change it to|move it to|I said|I meant] [{time}|{date}|{party_size} people]|[|make it|it should be|<want> it|it's] <details>] [||instead]", "[no|nope|that's wrong|that's not right]"]
  - {intent: LookupMusic, acts: REQUEST(genre), after: [song offered, playing], weight: 1, says: ["[what|which] [genre|style|kind of music|type of song|category] is [it|that|this]", "[what's|tell me] [the|its] genre"]}
  - {intent: LookupMusic, acts: REQUEST(artist), after: [song offered, playing], weight: 1, says: ["who [sings|sang|wrote|recorded|performs|is singing|made] [it|that|this] [|song]", "who is [it by|the artist|the singer|this]"]}
  - {intent: LookupMusic, acts: REQUEST(album), after: [song offered, playing], weight: 1, says: ["[what|which] [album|record|CD] is [it|that|this] [on|from]", "[where is it from|tell me the album]"]}
  - {intent: FindRestaurants, acts: REQUEST(street_address), after: [place offered, booked], weight: 1, says: ["[what's|tell me|give me|I need] [the|their|its] [address|location]", "[where [is it|are they] [|located|exactly|situated]|how do I get there]"]}
  - {intent: FindRestaurants, acts: REQUEST(phone_number), after: [place offered, booked], weight: 1, says: ["[what's|tell me|give me|I need] [the|their|its] [phone number|number|contact details]", "how can I [call|reach|contact|ring] them"]}
  - {intent: FindRestaurants, acts: REQUEST(price_range), after: [place offered, booked], weight: 1, says: ["[how much does it cost|what are the prices like|how dear is it|is it expensive|what do they charge|can I afford it]"]}
  - {intent: FindRestaurants, acts: REQUEST(cuisine), after: [place offered, booked], weight: 1, says: ["[what [kind|type|sort] of food [is it|do they have|do they serve]|what's on the menu|what do they cook]"]}
  - {intent: FindRestaurants, acts: REQUEST(serves_alcohol), after: [place offered, booked], weight: 1, says: ["[do they|does it] [serve|have|sell] [alcohol|wine|beer|drinks|a bar]"]}
  - {intent: FindRestaurants, acts: REQUEST(has_live_music), after: [place offered, booked], weight: 1, says: ["[do they have|is there|does it have] [live music|a band|any entertainment]"]}
  - {intent: NONE, acts: THANK_YOU, after: [playing, booked], weight: 2, says: [<thanks>]}
  - {intent: NONE, acts: THANK_YOU GOODBYE, after: [playing, booked], weight: 1, says: ["<thanks>, <bye>", <bye>]}
  - {intent: NONE, acts: NEGATE THANK_YOU, after: [more offered], weight: 1, says: ["[no|nope], [<thanks>|<bye>]", <bye>]}
