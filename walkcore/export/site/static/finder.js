// Finds a home by what is typed, as analysis/finder.py does in the app, or by where is tapped.
// A match is {row, address} or {row, streets}.
"use strict";

/** Reads an address as analysis/addresses.py does, with its words and patterns. */
class AddressReader {
  #rules;
  #short;
  #common;

  constructor(rules) {
    const { house, unit, ending, typed, stored } = rules;
    this.#rules = {
      ...rules,
      house: RegExp(house, "g"),
      unit: RegExp(unit, "g"),
      ending: RegExp(ending),
      typed: typed.map((pattern) => RegExp(pattern)),
      stored: stored.map((pattern) => RegExp(pattern)),
    };
    this.#short = new Map(Object.entries(rules.short));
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
      .filter(([word]) => !this.#rules.joining.includes(word));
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
    const nearest = found[1].match(this.#rules.house).at(found[0].endsWith("@") ? -1 : 0);
    const hasFlat = /^[ -]\d{1,3}\b/.test(text.slice(found.index + found[0].length));
    return [found[1], nearest, ...(hasFlat ? [nearest.split(" ")[0]] : [])]
      .map((house) => house.replaceAll(" ", ""));
  }

  #houses(numbers) {
    const houses = new Set([numbers]);
    let [number, letter] = [0, ""];
    for (const [, joint, digits, last] of numbers.matchAll(/([-/]?)(?=\w)(\d{0,9})([a-z]?)/g)) {
      const end = Number(digits || number);
      if (joint === "/" && end < number) continue;
      if (joint === "-" && end === number) {
        for (const between of "abcdefghijklmnopqrstuvwxyz") {
          if (letter < between && between < last) houses.add(end + between);
        }
      } else if (joint === "-" && end - number <= this.#rules.longestRange) {
        const step = (end - number) % 2 ? 1 : 2;
        for (let at = number + step; at < end; at += step) houses.add(`${at}`);
      }
      houses.add(end + last);
      [number, letter] = [end, last];
    }
    return houses;
  }
}

globalThis.HomeFinder = class {
  static FARTHEST_TAP_M = 200;
  #homes;
  #read;
  #entries;
  #called = new Map();

  constructor(homes, spelling) {
    this.#homes = homes;
    this.#read = new AddressReader(spelling);
  }

  /** The closest first. An address that the data lacks gives its street. */
  search(query, most = 5) {
    this.#entries ??= this.#index();
    const text = this.#read.plain(query);
    const [words, mentions] = [this.#read.shortWords(text), this.#mentions(text)];
    const begun = this.#completing(words);
    const [street, houses] = this.#numberedStreet(mentions, text);
    let found = this.#atHouses(street, houses, text);
    if (!found.length && houses.length) found = begun.filter((entry) => this.#opens(entry, words));
    if (!found.length && street.some(({ isWhole }) => isWhole || !begun.length)) {
      found = street.map(({ entry }) => entry).filter(({ isStreet }) => isStreet);
    }
    const exact = mentions.filter(({ start, end }) => end - start === text.length);
    found = [...found, ...this.#named(exact), ...begun];
    if (!found.length) found = this.#named(mentions);
    if (!found.length) found = this.#completingFirstPart(text);
    return [...new Set(found)].slice(0, most).map(({ match }) => match);
  }

  nearest(lon, lat) {
    const stretch = Math.cos((lat * Math.PI) / 180);
    let [match, least] = [undefined, HomeFinder.FARTHEST_TAP_M];
    this.#homes.lon.forEach((east, row) => {
      const metres = 111195 * Math.hypot((east - lon) * stretch, this.#homes.lat[row] - lat);
      if (metres < least) [match, least] = [{ row }, metres];
    });
    return match;
  }

  #index() {
    const byStreet = this.#homes.nearStreets.map(([row, ...streets]) => ({ row, streets }));
    const byAddress = this.#homes.addresses.flatMap((lines, row) =>
      lines.split("\n").filter(Boolean).map((address) => ({ row, address }))
    );
    return [...byStreet, ...byAddress].map((match) => {
      const read = this.#read;
      const names = (match.streets ?? [match.address]).map((name) => read.plain(name));
      const words = read.shortWords(names.join(" "));
      const spelled = [...words, ...read.wordsIn(names.join(" ")).map(([word]) => word)];
      const text = read.spellings(` ${spelled.join(" ")} `).join("");
      const entry = {
        match,
        words,
        text,
        parts: names.length,
        isStreet: match.streets?.length < 2,
      };
      names.forEach((name, part) => {
        const readings = match.address ? read.readings(name) : [];
        for (const [street, houses] of readings.length ? readings : [[name, new Set()]]) {
          this.#call(read.shortWords(street), { entry, part, houses, isWhole: true });
        }
      });
      return entry;
    });
  }

  /** By its whole name, and then by what is left as "East" and "Street" are dropped. */
  #call(words, name) {
    for (const key of this.#read.keys(words)) {
      if (!this.#called.has(key)) this.#called.set(key, []);
      this.#called.get(key).push(name);
    }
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

  #completingFirstPart(text) {
    const parts = text.split(",").filter((part) => !/^ ?\d{5}/.test(part)) // a postcode and a town
      .map((part) => this.#read.shortWords(part));
    const words = parts.find((part) => part.some(this.#read.isTelling)) ?? [];
    const found = this.#completing(words);
    if (found.length) return found;
    return this.#completing(words.filter(this.#read.isLettered)).filter(({ isStreet }) => isStreet);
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
          return this.#read.keys(words.slice(first, after))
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
