// Choosing a tank filters the log at once.
const filter = document.getElementById("filter");
filter.addEventListener("change", () => filter.submit());
