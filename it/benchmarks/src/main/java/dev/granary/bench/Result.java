package dev.granary.bench;

import dev.granary.bench.Benchmark.Costs;
import java.math.BigDecimal;
import java.math.MathContext;
import java.util.Map;

/** What one benchmark measured. */
record Result(Benchmark benchmark, Costs costs) {
  static final String HEADER = line("name", "granary", "baseline", "unit", "ratio", "target", "");

  double ratio() {
    return costs.granary() / costs.baseline();
  }

  boolean isMissed() {
    return ratio() > benchmark.target();
  }

  String line() {
    return line(
        benchmark.name(),
        round(costs.granary()),
        round(costs.baseline()),
        benchmark.unit(),
        round(ratio()),
        round(benchmark.target()),
        isMissed() ? "  missed" : "");
  }

  private static String line(
      String name,
      String granary,
      String baseline,
      String unit,
      String ratio,
      String target,
      String verdict) {
    return "%-26s %12s %12s  %-6s %7s %7s%s"
        .formatted(name, granary, baseline, unit, ratio, target, verdict);
  }

  Map<String, Object> asMap() {
    return Map.of(
        "name",
        benchmark.name(),
        "granary",
        costs.granary(),
        "baseline",
        costs.baseline(),
        "unit",
        benchmark.unit(),
        "ratio",
        ratio());
  }

  static String round(double value) {
    return BigDecimal.valueOf(value).round(new MathContext(3)).stripTrailingZeros().toPlainString();
  }
}
