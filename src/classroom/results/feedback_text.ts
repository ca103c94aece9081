export { scoreText } from "../../feedback/score.ts";
export { feedbackText as checkText } from "../../feedback/text.ts";
export { gradeText as feedbackText } from "./feedback.ts";
