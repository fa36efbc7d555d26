// What the checked scripts use of the page's others.
declare function element(tag: string, className: string, ...children: (Node | string)[]): HTMLElement;
declare function shape(tag: string, attributes: Record<string, string | number>, ...children: (Node | string)[]): SVGElement;
declare function show(value: string | number | null | undefined): string;
declare function buildTable(headings: string[], words: number, rows: { values: (string | number)[] }[]): HTMLElement;
