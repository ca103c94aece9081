import { jsonText } from "../../base/text.ts";
import { markOf, scoreText, summaryOf } from "../../feedback/score.ts";
import { totalOf } from "../../grading/result.ts";
import type { Lab, SummaryTable } from "../../manifest/lab.ts";
import { element, fill, part } from "./dom.ts";
import type { Standing } from "./grader.ts";

/** The tab that lists every check. Its rows stay in place, so that the keyboard's focus does. */
export class CheckList {
  readonly #rows = new Map<string, HTMLElement>();
  readonly #sums = new Map<string, HTMLElement>();
  readonly #summary = element("div", "");
  readonly #json = element("pre", "");
  #shown: Standing["result"];

  /** `onChoose` hears of the check that the student takes in hand. */
  constructor(lab: Lab, onChoose: (name: string) => void) {
    const groups = [...Map.groupBy(lab.checks, ({ group }) => group)].flatMap(([group, checks]) => {
      this.#sums.set(group, element("span", "points"));
      const items = checks.map(({ name }) => {
        const row = element("button", "check");
        row.onclick = () => onChoose(name);
        row.dataset.check = name;
        this.#rows.set(name, row);
        return element("li", "", row);
      });
      return [element("h2", "", `${group} `, this.#sums.get(group)), element("ul", "", ...items)];
    });
    Object.assign(this.#json, { id: "json", tabIndex: 0 });
    const json = element("details", "", element("summary", "", "The result as JSON"), this.#json);
    fill(part("checks"), ...groups, this.#summary, json);
  }

  /** Brings the list up to date. */
  show({ lab, checks, result, inHand }: Standing): void {
    for (const { name, about } of lab.checks) {
      const [row, check] = [this.#rows.get(name)!, checks.get(name)];
      const sign = element("span", "sign", check ? markOf(check) : "·");
      sign.role = "img";
      sign.ariaLabel = check?.status ?? "not run";
      row.className = `check ${check?.status ?? "skipped"}`;
      row.ariaCurrent = name === inHand?.check.name ? "true" : null;
      const points = element("span", "points", check && scoreText(check));
      fill(row, sign, element("b", "", name), element("span", "", check?.message ?? about), points);
    }
    for (const [group, members] of Map.groupBy(checks.values(), ({ group }) => group)) {
      fill(this.#sums.get(group)!, scoreText(totalOf(members)));
    }
    if (!result || result === this.#shown) return;
    this.#shown = result;
    const summary = summaryOf(lab, result);
    fill(this.#summary, summary && tableOf(summary));
    this.#json.textContent = jsonText(result);
  }
}

function tableOf({ columns, rows }: SummaryTable): HTMLElement {
  const row = (tag: string, cells: readonly string[]): HTMLElement =>
    element("tr", "", ...cells.map((cell) => element(tag, "", cell)));
  const table = element("table", "", row("th", columns), ...rows.map((cells) => row("td", cells)));
  table.tabIndex = 0;
  return table;
}
