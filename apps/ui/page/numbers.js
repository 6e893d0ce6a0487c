// Numbers as the page writes them, with a true minus sign.

/** @type {(value: number, low: number, high: number) => number} */
export const clamp = (value, low, high) => Math.min(Math.max(value, low), high);

/** @type {(text: string) => string} */
export const withTrueMinus = (text) => text.replace(/^-/, '−');

/** @type {(value: number, digits?: number) => string} */
export const numberText = (value, digits = 4) =>
    withTrueMinus(String(Number(value.toPrecision(digits))));

/** @type {(value: number, decimals: number) => string} */
export const fixedText = (value, decimals) =>
    withTrueMinus(Number(value.toFixed(decimals)).toFixed(decimals));

/**
 * @type {(step: number) => number} How many it takes to tell values apart that are a step apart.
 */
export const decimalsFor = (step) => clamp(Math.ceil(-Math.log10(step) - 1e-9), 0, 20);

/** @type {(hz: number) => string} As in 31.5, 570 or 1.17k. */
export const frequencyText = (hz) => hz < 1000 ? numberText(hz, 3) : `${numberText(hz / 1000, 3)}k`;

/** @type {(seconds: number) => string} */
export const durationText = (seconds) =>
    seconds < 1 ? `${numberText(1000 * seconds, 3)} ms` : `${numberText(seconds, 3)} s`;
