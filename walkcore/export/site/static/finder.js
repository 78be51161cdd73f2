// Finds a home by what is typed, as analysis/finder.py does in the app, or by where is tapped.
// A match is {row, address} or {row, streets}.
"use strict";

globalThis.HomeFinder = class {
  static FARTHEST_TAP_M = 200;
  #homes;
  #short;
  #joining;
  #kindsOfStreet;
  #entries;

  constructor(homes, { short, joining }) {
    this.#homes = homes;
    this.#short = new Map(Object.entries(short));
    this.#joining = new Set(joining);
    this.#kindsOfStreet = new Set(this.#short.values());
  }

  /** The closest first. An address that the data lacks gives its street. */
  search(query, most = 5) {
    this.#entries ??= this.#index();
    const typed = this.#words(query);
    const lettered = typed.filter((word) => !/\d/.test(word));
    let found = this.#completing(typed);
    if (!found.length) found = this.#namedWithin(typed);
    if (!found.length && !lettered.every((word) => this.#kindsOfStreet.has(word))) {
      found = this.#completing(lettered).filter(({ match }) => match.streets);
    }
    return found.slice(0, most).map(({ match }) => match);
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
      const words = this.#words(match.address ?? match.streets.join(" "));
      return { match, words };
    });
  }

  /** Those with a word that begins as each typed one does. A number is whole: 12 is not 120. */
  #completing(typed) {
    const begins = (start) => (word) =>
      /^\d+$/.test(start) ? word === start : word.startsWith(start);
    const whole = ({ words }) => typed.filter((word) => words.includes(word)).length;
    return this.#entries
      .filter(({ words }) => typed.length && typed.every((start) => words.some(begins(start))))
      .sort((a, b) => whole(b) - whole(a) || a.words.length - b.words.length);
  }

  /** Those named among other words, such as a unit or a city, with "Street" or without. */
  #namedWithin(typed) {
    const text = ` ${typed.join(" ")} `;
    const named = ({ words }) => {
      const kept = [...words];
      while (!text.includes(` ${kept.join(" ")} `)) {
        if (kept.length < 2 || !this.#kindsOfStreet.has(kept.pop())) return 0;
      }
      const isTelling = (word) => !/\d/.test(word) && !this.#kindsOfStreet.has(word);
      return kept.length === words.length || kept.some(isTelling) ? kept.length : 0;
    };
    return this.#entries.filter(named).sort((a, b) => named(b) - named(a));
  }

  /** Without case or accents, and with the kinds of street spelled one way. */
  #words(text) {
    const plain = text.toUpperCase().toLowerCase().normalize("NFKD").replace(/[\p{M}'’]/gu, "");
    return (plain.match(/[\p{L}\p{N}]+/gu) ?? [])
      .filter((word) => !this.#joining.has(word))
      .map((word) => this.#short.get(word) ?? word);
  }
};
