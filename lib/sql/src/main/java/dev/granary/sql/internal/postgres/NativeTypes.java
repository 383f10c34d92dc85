package dev.granary.sql.internal.postgres;

import dev.granary.schema.NativeOrder;
import java.util.List;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Which of PostgreSQL's types have an order, and under which name a text is cast to each. */
public final class NativeTypes {
  /** Compares text forms. */
  public static final NativeOrder AS_TEXT = new NativeOrder("", List.of());

  private static final Pattern ORDERED =
      Pattern.compile(
          "(real|double"
              + " precision|smallint|integer|bigint|numeric|money|boolean|uuid|bytea|jsonb|date|interval|time(stamp)?"
              + " with(out)? time zone|text|bpchar|name|\"char\"|bit"
              + " varying|inet|cidr|macaddr8?|oid|pg_lsn|tsvector|tsquery|(int[48]|num|ts|tstz|date)(multi)?range|character"
              + " varying)(\\[])?");

  /** Those of PostgreSQL's own types that a domain may have, and that have no order. */
  private static final Pattern UNORDERED =
      Pattern.compile(
          "(json|jsonpath|xml|point|line|lseg|box|path|polygon|circle|[cx]id|aclitem|refcursor|(pg|txid)_snapshot)(\\[])?");

  private static final Pattern WITH_EXTREMES =
      Pattern.compile(
          "real|double precision|smallint|integer|bigint|numeric|money|date|interval|time.*"
              + " zone|bpchar|text|inet");

  private NativeTypes() {}

  /**
   * The order of a column's type, which has its name as the server shows it.
   *
   * @param own what the catalogue says of a type that is not built in
   */
  public static NativeOrder order(String name, @Nullable NativeOrder own) {
    String base =
        (own == null ? name : own.type())
            .replaceFirst("\\(\\d+(,-?\\d+)?\\)(?=[a-z \\[\\]]*$)", "")
            .replaceFirst("^interval [a-z ]+", "interval")
            .replaceFirst("^character(?=$|\\[)", "bpchar")
            .replaceFirst("^bit(?=$|\\[)", "bit varying")
            .replaceFirst("^character varying$", "text");
    if (own == null) {
      // A column of text is native only for a collation that takes different texts for equal.
      return ORDERED.matcher(base).matches() && !base.equals("text")
          ? new NativeOrder(base, List.of())
          : AS_TEXT;
    }
    return UNORDERED.matcher(base).matches() ? AS_TEXT : new NativeOrder(base, own.labels());
  }

  static boolean isEnum(NativeOrder order) {
    return !order.labels().isEmpty() && !order.type().endsWith("[]");
  }

  /** Whether the functions min and max take the type. */
  static boolean hasExtremes(NativeOrder order) {
    return isEnum(order) || WITH_EXTREMES.matcher(order.type()).matches();
  }
}
