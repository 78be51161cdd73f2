// Searches an area's own data for an address, a street, a crossing or a name, in the app and on
// the published site:  new PlaceFinder(gazetteer).search(query)
// features/search/__init__.py makes the gazetteer. A match is {kind, names, lon, lat}, with the `row` of a
// home or the `place` of anything else. Its kind is "address", "homes" (by a street or a crossing),
// "corner", "street" (a corner on one without homes), "amenity" or "lot".
"use strict";

/** Reads an address, however it is spelled. */
class AddressReader {
  // Each short word, and those that mean it: in English, French and Spanish, and some German.
  static #KINDS = {
    st: "street rue calle",
    ave: "avenue av avenida avda",
    rd: "road chemin ch route camino carretera",
    dr: "drive promenade paseo",
    blvd: "boulevard boul bd bulevar",
    cres: "crescent croissant",
    crt: "court ct cour",
    pl: "place plaza",
    ln: "lane ruelle allee callejon",
    sq: "square",
    ter: "terrace terrasse",
    gdns: "gardens jardins jardines",
    trl: "trail sentier sendero",
    crcl: "circle cercle",
    pkwy: "parkway",
    hwy: "highway autoroute autopista",
    gt: "gate",
    grv: "grove",
  };
  static #TITLES = { st: "saint sankt", dr: "doktor" };
  static #SIDES = {
    n: "north nord norte",
    s: "south sud sur",
    e: "east est este",
    w: "west ouest oeste",
  };
  static #JOINING = ["and", "at", "of", "near", "corner", "homes", "by"];
  static #PARTICLES = ["de", "du", "des", "del", "la", "le", "les", "las", "los", "el"];
  static #LONGEST_RANGE = 100; // "4-1200" is a unit and a house

  #rules;
  #short = new Map();
  #common;

  constructor() {
    const { raw } = String;
    const house = raw`\d+(?: ?[a-z])?\b`;
    const more = raw`(?: ?[-/,;&+] ?(?:\d+[a-z]?|[a-z])\b)*`;
    const noPostcode = raw`(?:,(?! ?\d[\d -]{3,5} [a-z]{2}))?[ #]*(?:n[ro]\.? ?)?(?!\d{5})`;
    const unit = "apt|apartment|unit|suite|ste|flat|floor|room|whg|wohnung|etage|appt?|apto|piso";
    this.#rules = {
      house: RegExp(house, "g"),
      unit: RegExp(raw`\b(?:${unit})[.# ]*\d+[a-z]?\b|\b\d+\. ?(?:og|stock|etage)\b`, "g"),
      ending: /(?<=st)(?:rasse|raat|r)$|(?<=pl)atz$|(?<=k)atu$|(?<=g)atan$/, // of a compound too
      // Where a typed number stands, the likeliest first. "@" is the street.
      typed: [
        raw`\b(?!\d{5})(${house}${more}) ?@`,
        raw`@\.?${noPostcode}(${house}${more})`,
        raw`\b(${house}${more}),? ?@`,
      ].map((pattern) => RegExp(pattern)),
      // Numbers, street, numbers. In "4 E Elm St" the letter may be the number's or the street's.
      stored: [
        raw`^(\d+[a-z]?${more}),? ([^,]+)()`,
        raw`^(\d+ [a-z]),? ([^,]+)()`,
        raw`^()([^,\d][^,]*?),? (${house}${more})(?: \d+)? ?(?:,|$)`,
      ].map((pattern) => RegExp(pattern, "i")),
    };
    const tables = [AddressReader.#KINDS, AddressReader.#TITLES, AddressReader.#SIDES];
    for (const [short, words] of tables.flatMap(Object.entries)) {
      for (const word of words.split(" ")) this.#short.set(word, short);
    }
    this.#common = new Set(this.#short.values());
  }

  isCommon = (word) => this.#common.has(word);
  isLettered = (word) => !/\d/.test(word);
  isTelling = (word) => this.isLettered(word) && !this.isCommon(word);
  spellings = (text) => [...new Set([text.replaceAll("E", ""), text.toLowerCase()])];

  /** Without case, accents or a unit. An umlaut leaves an "E", for `spellings`. */
  plain(text) {
    return text.toLowerCase().toUpperCase().toLowerCase()
      .replace(/[\u2010-\u2015]/g, "-").replace(/(?=[¹²³¼½¾])/g, "/")
      .normalize("NFKD").replaceAll("\u0308", "E").replace(/[\p{M}'’@]/gu, "")
      .replace(this.#rules.unit, ",").replace(/\s+/g, " ").replace(/^[ ,-]+|[ ,-]+$/g, "");
  }

  wordsIn(text) {
    return [...text.matchAll(/\p{L}+|\p{N}[\p{L}\p{N}]*/gu)]
      .filter(([word]) => !AddressReader.#JOINING.includes(word));
  }

  shortWords(text) {
    return this.wordsIn(text)
      .map(([word]) => this.#short.get(word) ?? word.replace(this.#rules.ending, ""));
  }

  /** Elm St is known as Elm, and Elm St W as Elm St. But Leeds West is not Leeds. */
  canLoseLast(words) {
    if (!words.some(this.isTelling) || !this.isCommon(words.at(-1))) return false;
    return words.at(-1).length > 1 || this.isCommon(words.at(-2));
  }

  /** "Rue King Ouest" as "King St W", with a "de" and without. None if its kind is not first. */
  kindLast(text) {
    const [[first] = []] = this.wordsIn(text);
    const [kind, ...name] = this.shortWords(text);
    const isTitle = `${kind} ${AddressReader.#TITLES[kind]}`.split(" ").includes(first) &&
      Object.hasOwn(AddressReader.#TITLES, kind); // St George is not George St
    if (isTitle || !Object.hasOwn(AddressReader.#KINDS, kind) || !name.some(this.isTelling)) {
      return [];
    }
    const side = Object.hasOwn(AddressReader.#SIDES, name.at(-1)) ? [name.pop()] : [];
    const start = name.findIndex((word) => !AddressReader.#PARTICLES.includes(word));
    return [name, ...(start > 0 ? [name.slice(start)] : [])].map((it) => [...it, kind, ...side]);
  }

  /** The same whether a name is written as one word or as several. */
  keys(words) {
    return this.spellings(words.map((word) => this.isLettered(word) ? word : ` ${word} `).join(""));
  }

  readings(address) {
    return this.#rules.stored.map((pattern) => pattern.exec(address)).filter(Boolean).map(
      ([, first, street, last]) => [street, this.#houses((first || last).replaceAll(" ", ""))],
    );
  }

  /** What the number beside a street may mean, the likeliest first. */
  typedHouses(before, after) {
    const text = `${before}@${after}`;
    const found = this.#rules.typed.map((pattern) => pattern.exec(text)).find(Boolean);
    if (!found) return [];
    // The other number of "4-12 Elm St" or "Ringweg 12/4" is a unit, as is the 5 of "12 A 5".
    const nearest = found[1].match(this.#rules.house).at(found[0].endsWith("@") ? -1 : 0);
    const hasFlat = /^[ -]\d{1,3}\b/.test(text.slice(found.index + found[0].length));
    return [found[1], nearest, ...(hasFlat ? [nearest.split(" ")[0]] : [])]
      .map((house) => house.replaceAll(" ", ""));
  }

  /** A range whose ends are both odd, or both even, keeps to that side of the street. */
  #houses(numbers) {
    const houses = new Set([numbers]);
    let [number, letter] = [0, ""];
    for (const [, joint, digits, last] of numbers.matchAll(/([-/]?)(?=\w)(\d{0,9})([a-z]?)/g)) {
      const end = Number(digits || number);
      if (joint === "/" && end < number) continue; // "21/1" is a part of 21
      if (joint === "-" && end === number) {
        for (const between of "abcdefghijklmnopqrstuvwxyz") {
          if (letter < between && between < last) houses.add(end + between);
        }
      } else if (joint === "-" && end - number <= AddressReader.#LONGEST_RANGE) {
        const step = (end - number) % 2 ? 1 : 2;
        for (let at = number + step; at < end; at += step) houses.add(`${at}`);
      }
      houses.add(end + last);
      [number, letter] = [end, last];
    }
    return houses;
  }
}

globalThis.PlaceFinder = class {
  static FARTHEST_TAP_M = 200;
  static NEAR_HOMES_M = 150; // homes are "by" a corner within this
  #gazetteer;
  #read = new AddressReader();
  #entries;
  #called = new Map();
  #streetKeys = new Map();
  #titled = new Map(); // by street, the homes whose card's title names it
  #joined = new Map(); // and those that are addressed or joined to it

  constructor(gazetteer) {
    this.#gazetteer = gazetteer;
  }

  /** The closest first. An address that the data lacks gives its street, with `lacksHouse`. */
  search(query, most = 6, isWanted = () => true) {
    this.#entries ??= this.#index();
    const text = this.#read.plain(query);
    const [words, mentions] = [this.#read.shortWords(text), this.#mentions(text)];
    const typed = this.#read.wordsIn(text).map(([word]) => word); // "Ch" is "Chicken" begun, too
    const begun = [words, ...(`${typed}` === `${words}` ? [] : [typed])]
      .flatMap((each) => this.#completing(each));
    const [street, houses] = this.#numberedStreet(mentions, text);
    let [found, instead] = [this.#atHouses(street, houses, text), []];
    if (!found.length && houses.length) found = begun.filter((entry) => this.#opens(entry, words));
    if (!found.length && street.some(({ isWhole }) => isWhole || !begun.length)) {
      found = instead = street.map(({ entry }) => entry).filter(({ isStreet }) => isStreet);
    }
    const exact = mentions.filter(({ start, end }) => end - start === text.length);
    found = [...found, ...this.#named(exact), ...begun];
    if (!found.length) found = this.#named(mentions);
    if (!found.length) found = this.#completing(this.#firstPart(text));
    if (!found.length) {
      const lettered = this.#firstPart(text).filter(this.#read.isLettered);
      found = instead = this.#completing(lettered).filter(({ isStreet }) => isStreet);
    }
    const matches = [];
    for (const entry of new Set(found)) {
      if (matches.length >= most) break;
      const lacksHouse = instead.includes(entry);
      matches.push(...entry.matches().filter(isWanted).map((it) => ({ ...it, lacksHouse })));
    }
    return matches.slice(0, most);
  }

  /** The home nearest to a position, among some rows or all, if it is within reach. */
  nearest(lon, lat, reach = PlaceFinder.FARTHEST_TAP_M, rows = this.#gazetteer.homes.lon.keys()) {
    const [{ homes }, stretch] = [this.#gazetteer, Math.cos((lat * Math.PI) / 180)];
    let found;
    for (const row of rows) {
      const metres = 111195 * Math.hypot((homes.lon[row] - lon) * stretch, homes.lat[row] - lat);
      if (metres < reach) [found, reach] = [row, metres];
    }
    return found === undefined ? undefined : this.#home(found);
  }

  #home(row) {
    const { lon, lat } = this.#gazetteer.homes;
    return { row, lon: lon[row], lat: lat[row] };
  }

  /** An entry's matches are worked out only once it is found, since a city has too many. */
  #index() {
    const { homes, corners, named = [] } = this.#gazetteer;
    const [onStreet, crossings] = [new Map(), new Map()];
    for (const corner of corners) {
      for (const street of corner.names) this.#file(onStreet, street, corner);
      if (corner.names[1]) this.#file(crossings, corner.names.join("\n"), corner);
    }
    const known = new Set([...onStreet.keys()].map((street) => this.#streetKey(street)));
    const [addresses, onlyAddressed] = [[], []];
    homes.addresses.forEach((lines, row) => {
      const title = homes.streets[row]; // unless its title is its address
      if (title) this.#file(this.#titled, this.#streetKey(title), row);
      lines.split("\n").filter(Boolean).forEach((address) => {
        addresses.push({ kind: "address", names: [address], ...this.#home(row) });
        const streets = this.#read.readings(address).map(([street]) => street);
        const keys = streets.map((street) => this.#streetKey(street));
        for (const key of keys) this.#file(title ? this.#joined : this.#titled, key, row);
        if (!keys.length || keys.some((key) => known.has(key))) return;
        known.add(keys[0]);
        onlyAddressed.push({ kind: "homes", names: [streets[0]], ...this.#home(row) });
      });
    });
    for (const [street, rows] of homes.joined) {
      for (const row of rows) this.#file(this.#joined, this.#streetKey(street), row);
    }
    const of = (kind) => named.filter((match) => match.kind === kind);
    return [
      ...[...onStreet].map(([name, on]) => this.#entry("homes", [name], () => this.#on(name, on))),
      ...[...crossings.values()].map(([it]) => this.#entry("corner", it.names, () => this.#at(it))),
      ...[...onlyAddressed, ...of("amenity"), ...addresses, ...of("lot")]
        .map((match) => this.#entry(match.kind, match.names, () => [match])),
    ];
  }

  #file(lists, key, value) {
    if (!lists.has(key)) lists.set(key, []);
    lists.get(key).push(value);
  }

  #streetKey(street) {
    if (!this.#streetKeys.has(street)) {
      const words = this.#read.shortWords(this.#read.plain(street));
      this.#streetKeys.set(street, this.#read.keys(words).at(-1));
    }
    return this.#streetKeys.get(street);
  }

  /** A street stands for a home near its middle, or else for its middle corner. */
  #on(street, corners) {
    const along = [...corners].sort((a, b) => a.lon - b.lon || a.lat - b.lat);
    const middle = Math.floor(along.length / 2);
    const outwards = [...along.keys()].sort((a, b) => Math.abs(a - middle) - Math.abs(b - middle));
    for (const at of outwards) {
      const homes = this.#homesBy(along[at], [street], Infinity);
      if (homes.length) return homes;
    }
    return [{ ...along[middle], kind: "street", names: [street] }];
  }

  /** A crossing stands for the homes by it, if there are any, and for its corner. */
  #at(corner) {
    const homes = this.#homesBy(corner, corner.names, PlaceFinder.NEAR_HOMES_M);
    return [...homes, { ...corner, kind: "corner" }];
  }

  /** The nearest to a corner that is on one of these streets, or else any that is near. */
  #homesBy({ lon, lat }, names, reach) {
    const on = (rows) => names.flatMap((name) => rows.get(this.#streetKey(name)) ?? []);
    const home = this.nearest(lon, lat, reach, on(this.#titled)) ??
      this.nearest(lon, lat, reach, on(this.#joined)) ??
      this.nearest(lon, lat, PlaceFinder.NEAR_HOMES_M);
    return home ? [{ kind: "homes", names, ...home }] : [];
  }

  #entry(kind, given, matches) {
    const read = this.#read;
    // The way from a corner, in a lot's label, is not a house number.
    const names = given.map((name) => read.plain(name.replace(/ \(\d+ m [a-z-]+\)/, "")));
    const words = read.shortWords(names.join(" "));
    const spelled = [...words, ...read.wordsIn(names.join(" ")).map(([word]) => word)];
    const text = read.spellings(` ${spelled.join(" ")} `).join("");
    const entry = { matches, words, text, parts: names.length, isStreet: kind === "homes" };
    names.forEach((name, part) => {
      const readings = kind === "address" ? read.readings(name) : [];
      for (const [street, houses] of readings.length ? readings : [[name, new Set()]]) {
        for (const order of [read.shortWords(street), ...read.kindLast(street)]) {
          this.#call(order, { entry, part, houses, isWhole: true });
        }
      }
    });
    return entry;
  }

  /** By its whole name, and then by what is left as "East" and "Street" are dropped. */
  #call(words, name) {
    for (const key of this.#read.keys(words)) this.#file(this.#called, key, name);
    if (this.#read.canLoseLast(words)) {
      this.#call(words.slice(0, -1), { ...name, isWhole: false });
    }
  }

  /** Those with a word that begins as each typed one does. A number is whole: 12 is not 120. */
  #completing(words) {
    let found = words.length ? this.#entries : [];
    for (const word of words) {
      const starts = this.#read.spellings(/^\d+$/.test(word) ? ` ${word} ` : ` ${word}`);
      found = found.filter(({ text }) => starts.some((start) => text.includes(start)));
    }
    const whole = ({ text }) => words.filter((w) => text.includes(` ${w.toLowerCase()} `)).length;
    return found.sort((a, b) => whole(b) - whole(a) || a.words.length - b.words.length);
  }

  /** The words of the first part, between commas, that names anything. */
  #firstPart(text) {
    const parts = text.split(",").filter((part) => !/^ ?\d{5}/.test(part)) // a postcode and a town
      .map((part) => this.#read.shortWords(part));
    return parts.find((part) => part.some(this.#read.isTelling)) ?? [];
  }

  /** Whether it is these words, perhaps with a town after them. */
  #opens(entry, words) {
    const next = entry.words[words.length];
    return words.every((word, at) => word === entry.words[at]) && !this.#read.isCommon(next);
  }

  /** Every run of typed words that is a name: the earliest first, and then the longest. */
  #mentions(text) {
    const [places, words] = [this.#read.wordsIn(text), this.#read.shortWords(text)];
    const lead = words.findIndex((word) => this.#read.isTelling(word) && word.length > 1);
    return places.flatMap(({ index: start }, first) =>
      places.slice(first).map((last, more) => [last, first + more + 1]).reverse()
        .flatMap(([last, after]) => {
          const at = { start, end: last.index + last[0].length, leads: lead < 0 || first <= lead };
          // In "Oak Street Toronto", the street is Oak's.
          const isFree = at.leads || !/\p{L}\W*$/u.test(text.slice(0, start).split(",").at(-1));
          const turned = isFree ? this.#read.kindLast(text.slice(start, at.end)) : [];
          const isSaint = turned.length && words[first] === "st"; // Rue Clair is not St Clair
          return [...turned, ...(isSaint ? [] : [words.slice(first, after)])]
            .flatMap((order) => this.#read.keys(order))
            .flatMap((key) => this.#called.get(key) ?? []).map((name) => ({ ...name, ...at }));
        })
    );
  }

  /** The first street with a number beside it, by its whole name if any is; and that number. */
  #numberedStreet(mentions, text) {
    const streets = mentions
      .filter((m) => (m.houses.size || m.entry.isStreet) && (m.isWhole || m.leads))
      .sort((a, b) => b.isWhole - a.isWhole);
    const ends = [...new Set(streets.map(({ end }) => end))];
    for (const { start, end, isWhole } of streets) {
      const free = Math.max(0, ...ends.filter((other) => other <= start));
      const houses = this.#read.typedHouses(text.slice(free, start), text.slice(end));
      if (!houses.length) continue;
      const isHere = (m) => m.start === start && m.end === end && m.isWhole === isWhole;
      return [streets.filter(isHere), houses];
    }
    return [[], []];
  }

  /** A house of its own comes before a range that spans it. "Elm Road" is not Elm Street. */
  #atHouses(street, houses, text) {
    if (street.length && !street[0].isWhole) {
      const [following] = this.#read.shortWords(text.slice(street[0].end).split(",")[0]);
      if (this.#read.isCommon(following)) return [];
    }
    const names = [...street].sort((a, b) => a.houses.size - b.houses.size);
    return houses.flatMap((house) => names.filter((name) => name.houses.has(house)))
      .map(({ entry }) => entry);
  }

  /** Those named among other words, such as a town, with "Street" or without. */
  #named(mentions) {
    const parts = new Map();
    for (const mention of mentions.filter(({ houses }) => !houses.size)) {
      const own = parts.get(mention.entry) ?? [];
      if (own.every(({ part }) => part !== mention.part)) {
        parts.set(mention.entry, [...own, mention]);
      }
    }
    const letters = (own) => own.reduce((sum, { start, end }) => sum + end - start, 0);
    return [...parts.values()]
      .filter((own) => own.length === own[0].entry.parts)
      .filter((own) => own.every(({ isWhole }) => isWhole) || own.some(({ leads }) => leads))
      .sort((a, b) => a[0].start - b[0].start || letters(b) - letters(a))
      .map(([{ entry }]) => entry);
  }
};
