// The libraries that index.html loads as plain scripts.
import 'codemirror/addon/hint/show-hint';
import 'dagre';

declare global {
  const m: import('mithril').Static;

  /** What a function gives that draws a part of the page. */
  type View = import('mithril').Children;
}
