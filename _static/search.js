// The search page, over the sections that tools/search.py collects. Sphinx's own search puts the
// reference first, minds accents, and needs a server for its excerpts.
document.addEventListener("DOMContentLoaded", () => {
  if (DOCUMENTATION_OPTIONS.pagename !== "search") return;

  const output = document.getElementById("search-results");
  const WORD = /[\p{L}\p{N}]+/gu;
  const EXCERPT = 220; // characters
  const stemmer = new Stemmer();
  // Görlitz, Gorlitz and Goerlitz are one word.
  const plain = word => word.toLowerCase().normalize("NFD").replace(/\p{M}/gu, "");
  const stem = word => stemmer.stemWord(plain(word)).replace(/([aou])e/g, "$1");

  // A test for the words that share the stem of `term`, or that begin with it.
  function matcher(term) {
    const [start, root, known] = [plain(term), stem(term), new Map()];
    return word => {
      if (!known.has(word)) {
        known.set(word, stem(word) === root || (start.length > 3 && plain(word).startsWith(start)));
      }
      return known.get(word);
    };
  }

  // Zero unless the section has every term. Headings count most, and code counts least.
  function score(section, tests, phrase) {
    const count = (text, test) => (text.match(WORD) ?? []).filter(test).length;
    const weights = { heading: 6, page: 3, prose: 1, code: 0.3 };
    let total = 0;
    for (const test of tests) {
      let found = 0;
      for (const [part, weight] of Object.entries(weights)) {
        found += weight * Math.log1p(count(section[part], test));
      }
      if (!found) return 0;
      total += found;
    }
    const heading = plain(section.heading);
    if (heading === phrase || heading.endsWith(`.${phrase}`)) total *= 3;
    return plain(`${heading} ${section.prose}`).includes(phrase) ? 2 * total : total;
  }

  function element(tag, ...children) {
    const node = document.createElement(tag);
    node.append(...children);
    return node;
  }

  function excerpt({ heading, prose, code }, isHit, phrase) {
    const hits = text => [...text.matchAll(WORD)].filter(word => isHit(word[0]));
    const text = hits(`${heading} ${prose}`).length || !hits(code).length ? prose : code;
    const whole = text.toLowerCase().indexOf(phrase);
    const first = whole >= 0 ? whole : hits(text)[0]?.index ?? 0;
    const start = text.lastIndexOf(" ", first - EXCERPT / 3) + 1;
    const end = `${text} `.indexOf(" ", Math.min(start + EXCERPT, text.length));
    const pieces = text.slice(start, end).split(/([\p{L}\p{N}]+)/u);
    const marked = pieces.map((piece, k) => (k % 2 && isHit(piece) ? element("mark", piece) : piece));
    return element("p", start ? "… " : "", ...marked, end < text.length ? " …" : "");
  }

  function show(sections, query) {
    const terms = query.match(WORD) ?? [];
    const telling = terms.filter(term => !stopwords.includes(term.toLowerCase()));
    const tests = (telling.length ? telling : terms).map(matcher);
    const isHit = word => tests.some(test => test(word));
    const phrase = plain(query.trim());
    const ranked = sections
      .map(section => ({ ...section, score: score(section, tests, phrase) }))
      .filter(section => section.score)
      .sort((one, other) => other.score - one.score);
    const best = ranked.filter((section, k) => k === ranked.findIndex(each => each.file === section.file));

    const inChapter = section => section.file.startsWith("chapters/");
    const groups = {
      "In the chapters": best.filter(inChapter),
      "In the manual and the reference": best.filter(section => !inChapter(section)),
    };
    output.replaceChildren();
    for (const [title, group] of Object.entries(groups)) {
      const items = group.map(section => {
        const link = element("a", [section.page, section.heading].filter(Boolean).join(" › "));
        link.href = `${section.file}.html#${section.anchor}`;
        return element("li", link, excerpt(section, isHit, phrase));
      });
      if (items.length) output.append(element("h2", title), element("ul", ...items));
    }
    if (!best.length) output.append(element("p", "No section contains all of these words. Try fewer words."));
  }

  // Sphinx calls this with the query. A script can be loaded from disk, where fetch is refused.
  Search.performSearch = query => {
    output.textContent = "Searching …";
    window.searchSections = sections => show(sections, query);
    document.head.append(Object.assign(element("script"), { src: "sections.js" }));
  };
});
