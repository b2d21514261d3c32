// A choice from a list narrows the log at once.

const filter = document.getElementById("filter");
filter.addEventListener("change", ({ target }) => {
  if (target.id === "preset") {
    for (const end of ["from", "to"])
      filter.elements[end].value = target.selectedOptions[0].dataset[end] ?? "";
  }
  if (target.matches("select")) filter.submit();
});
