import { testViews } from "./views.ts";

testViews(false);
