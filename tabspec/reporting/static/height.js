// A notebook's frame cannot see how tall the page is, so it is told. frame.js listens.

if (parent !== window) {
  const tell = () => parent.postMessage({ tabspecHeight: Math.ceil(document.body.offsetHeight) + 2 }, "*");
  new ResizeObserver(tell).observe(document.body);
}
