// A figure opens at its full size on a click, a tap or Enter, since a phone shows it too small.
document.addEventListener("DOMContentLoaded", () => {
  const dialog = document.createElement("dialog");
  dialog.className = "enlarged";
  dialog.addEventListener("click", () => dialog.close());
  document.body.append(dialog);

  for (const image of document.querySelectorAll("article img")) {
    const enlarge = () => {
      const close = Object.assign(document.createElement("button"), { textContent: "Close" });
      const copy = Object.assign(new Image(), { src: image.src, alt: image.alt });
      dialog.replaceChildren(close, copy);
      dialog.showModal();
      dialog.scrollTo(0, 0);
    };
    image.tabIndex = 0;
    image.title = "Enlarge";
    image.addEventListener("click", enlarge);
    image.addEventListener("keydown", event => {
      if (event.key !== "Enter") return;
      event.preventDefault(); // or the same key would press the Close button
      enlarge();
    });
  }
});
