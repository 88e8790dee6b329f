// Repairs to how the theme and its extensions answer a click.
document.addEventListener("DOMContentLoaded", () => {
  // A solution's title is mostly a link to its exercise, and sphinx-togglebutton takes a click on
  // that link for a click on the box that it toggled last. The exercise stands just above anyway.
  for (const link of document.querySelectorAll(".admonition.dropdown > .admonition-title a")) {
    link.replaceWith(...link.childNodes);
  }

  // A link within the page loads no new page, so nothing else would close the drawer.
  for (const drawer of document.querySelectorAll("dialog[id$='-sidebar-modal']")) {
    drawer.addEventListener("click", event => {
      if (event.target.closest("a[href]")) drawer.close();
    });
  }

  const button = document.querySelector("a.btn-download-source-button[href$='.ipynb']");
  if (!button) return;
  button.download = button.pathname.split("/").at(-1);
  button.removeAttribute("target");
  if (location.protocol !== "file:") return;

  // A page opened from disk may neither read nor download another file, but it may run a script.
  // So the build also writes each notebook as a script that calls saveNotebook.
  window.saveNotebook = text => {
    const href = URL.createObjectURL(new Blob([text], { type: "application/x-ipynb+json" }));
    Object.assign(document.createElement("a"), { href, download: button.download }).click();
  };
  button.addEventListener("click", event => {
    event.preventDefault();
    document.head.append(Object.assign(document.createElement("script"), { src: `${button.href}.js` }));
  });
});
