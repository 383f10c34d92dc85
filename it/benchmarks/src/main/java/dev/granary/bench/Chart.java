package dev.granary.bench;

import java.util.List;

/** Draws results as SVG: a bar for each, as long as its ratio's share of its target. */
final class Chart {
  private static final int LINE = 18;
  private static final int TOP = 44;
  private static final int LEFT = 190;

  /** The length of a bar that just meets its target. */
  private static final int TARGET = 260;

  /** Longer bars are cut off. */
  private static final double LONGEST = 1.6;

  private static final String PAGE =
      """
      <svg xmlns="http://www.w3.org/2000/svg" width="720" height="%1$s" font-family="sans-serif" font-size="12" role="img">
      <title>Granary's cost over its baseline's, beside the target</title>
      <rect width="100%%" height="100%%" fill="#fff"/>
      <text x="8" y="18" font-weight="bold">Granary's cost over its baseline's. A bar that ends before the line meets its target.</text>
      <text x="%2$s" y="38" text-anchor="middle">target</text>
      <line x1="%2$s" x2="%2$s" y1="42" y2="%1$s" stroke="#999"/>
      %3$s</svg>
      """;
  private static final String BAR =
      """
      <text x="%1$s" y="%2$s" dx="-8" dy="11" text-anchor="end">%3$s</text>\
      <rect x="%1$s" y="%2$s" width="%4$s" height="13" fill="%5$s"/>\
      <text x="%6$s" y="%2$s" dx="6" dy="11">%7$s of %8$s%9$s</text>
      """;

  private Chart() {}

  static String draw(List<Result> results) {
    StringBuilder bars = new StringBuilder();
    int top = TOP;
    for (Result result : results) {
      long length =
          Math.round(TARGET * Math.min(LONGEST, result.ratio() / result.benchmark().target()));
      bars.append(
          BAR.formatted(
              LEFT,
              top,
              result.benchmark().name(),
              length,
              result.isMissed() ? "#d55e00" : "#0072b2",
              LEFT + Math.max(length, TARGET),
              Result.round(result.ratio()),
              Result.round(result.benchmark().target()),
              result.isMissed() ? ", missed" : ""));
      top += LINE;
    }
    return PAGE.formatted(top + LINE / 2, LEFT + TARGET, bars);
  }
}
