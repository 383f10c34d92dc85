package dev.granary.files.internal.infer;

import dev.granary.schema.ColumnType;
import java.util.EnumSet;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Watches the numbers of a column, for their decimal mark and the type that holds them. */
final class NumberColumn {
  private final @Nullable DecimalMark given;
  private final Set<Spelling> withPoint = EnumSet.noneOf(Spelling.class);
  private final Set<Spelling> withComma = EnumSet.noneOf(Spelling.class);
  private @Nullable Sample pointOnly;
  private @Nullable Sample commaOnly;
  private @Nullable Sample openPoint;
  private @Nullable Sample openComma;
  private @Nullable Sample codeLike;
  private boolean doubleHoldsAll = true;
  private boolean allPlain = true;
  private boolean grouped;
  private boolean anyWhole;

  /** Whether a cell that has two readings is no whole number in one of them. */
  private boolean openFraction;

  private boolean plus;
  private boolean minus;
  private boolean minusBehind;

  /** A bit for each order of thousands that a whole number has. */
  private int magnitudes;

  NumberColumn(@Nullable DecimalMark given) {
    this.given = given;
  }

  /** Takes a number whose point can only be a decimal one. */
  void seeExact(String text, Spelling spelling) {
    add(withPoint, text, spelling);
    withComma.add(spelling);
  }

  /** Says whether the text is a number. */
  boolean see(String text, Spelling spelling, long position) {
    if (spelling.isNumber() && (spelling.isWhole() || text.indexOf('.') < 0)) {
      anyWhole |= spelling.isWhole();
      seeExact(text, spelling);
      return true;
    }
    boolean mayBeThousands =
        pointOnly == null && text.length() - text.indexOf('.') == ".000".length();
    if (spelling.isNumber() && given != DecimalMark.COMMA && !mayBeThousands) {
      add(withPoint, text, spelling);
      pointOnly = Sample.first(pointOnly, position, text);
      return true;
    }
    allPlain &= spelling.isNumber();
    Numeral point = read(text, DecimalMark.POINT, withPoint);
    Numeral comma = read(text, DecimalMark.COMMA, withComma);
    Numeral either = point == null ? comma : point;
    if (either == null) {
      return false;
    }
    plus |= either.plus();
    openFraction |= point != null && comma != null && !text.endsWith("000");
    minusBehind |= either.minusBehind();
    codeLike = either.codeLike() ? Sample.first(codeLike, position, text) : codeLike;
    grouped |= (comma == null && text.contains(",")) || (point == null && text.contains("."));
    if (comma == null) {
      pointOnly = Sample.first(pointOnly, position, text);
    } else if (point == null) {
      commaOnly = Sample.first(commaOnly, position, text);
    } else if (text.contains(".")) {
      openPoint = Sample.first(openPoint, position, text);
    } else if (text.contains(",")) {
      openComma = Sample.first(openComma, position, text);
    }
    return true;
  }

  private @Nullable Numeral read(String text, DecimalMark mark, Set<Spelling> spellings) {
    Numeral numeral = given == null || given == mark ? Numeral.read(text, mark) : null;
    Spelling spelling = numeral == null ? Spelling.TEXT : Spelling.of(numeral.plain());
    if (numeral == null || !spelling.isNumber()) {
      return null;
    }
    add(spellings, numeral.plain(), spelling);
    return numeral;
  }

  private void add(Set<Spelling> spellings, String plain, Spelling spelling) {
    spellings.add(spelling);
    doubleHoldsAll = doubleHoldsAll && Spelling.survivesAsDouble(plain);
    minus |= plain.charAt(0) == '-';
    magnitudes |= spelling.isWhole() ? 1 << ((plain.length() - 1) / 3) : 0;
  }

  /** Whether all are spelled as Granary writes numbers. */
  boolean isPlain() {
    return allPlain;
  }

  NumberConvention numberConvention() {
    DecimalMark mark = proven();
    return new NumberConvention(mark, mark != null && grouped && codeLike == null, mark != null);
  }

  /** The mark that some cell proves and none contradicts. */
  private @Nullable DecimalMark proven() {
    if ((pointOnly == null) == (commaOnly == null)) {
      return null;
    }
    return commaOnly == null ? DecimalMark.POINT : DecimalMark.COMMA;
  }

  /**
   * The file's habit can confirm that a mark stands before decimals. That it stands between
   * thousands takes a cell somewhere that proves it, or the user's word that the numbers are whole.
   */
  @Nullable DecimalMark mark(NumberConvention numberConvention, boolean whole) {
    if (given != null || pointOnly != null || commaOnly != null) {
      return given == null ? proven() : given;
    }
    if ((openPoint == null) == (openComma == null)) {
      return null;
    }
    DecimalMark written = openComma == null ? DecimalMark.POINT : DecimalMark.COMMA;
    DecimalMark other = written == DecimalMark.POINT ? DecimalMark.COMMA : DecimalMark.POINT;
    if (whole && openFraction) {
      return other;
    }
    if (written == numberConvention.mark() || numberConvention.groups()) {
      return numberConvention.mark();
    }
    return whole ? other : null;
  }

  /** What keeps the cells from being taken for numbers, if anything does. */
  InferredType.@Nullable Remark doubt(@Nullable DecimalMark mark) {
    if (pointOnly != null && commaOnly != null) {
      return commaOnly.that(
          "suits a decimal comma, but %s a point. Choose with --decimal-mark and --type."
              .formatted(pointOnly.shown()));
    }
    Sample open = openComma == null ? openPoint : openComma;
    if (mark == null && open != null) {
      return open.that(Notation.WHICH_MARK);
    }
    // Phone numbers and ids are all about as long as each other, and have no decimals.
    boolean amounts = !isWhole(mark) || (!minusBehind && (Integer.bitCount(magnitudes) > 1));
    return codeLike == null || amounts
        ? null
        : codeLike.that("may be a number or a code. For numbers, name their type with --type.");
  }

  /** Whether nothing in the file or the options shows that a point stands before decimals. */
  boolean isAssumed(NumberConvention numberConvention) {
    return given == null && pointOnly == null && !numberConvention.shown();
  }

  InferredType.@Nullable Remark explanation(NumberConvention numberConvention) {
    if (given != null || pointOnly != null) {
      return null;
    }
    if (commaOnly != null) {
      return commaOnly.that("shows that the column has decimal commas.");
    }
    Sample thousands = numberConvention.mark() == DecimalMark.COMMA ? openPoint : openComma;
    if (thousands != null && numberConvention.groups()) {
      return thousands.that(
          "was read as thousands, as another column writes them so. If that is wrong, use --type or"
              + " --decimal-mark.");
    }
    return openPoint != null && anyWhole && isAssumed(numberConvention)
        ? openPoint.that("was read with decimals. If it has thousands, use --decimal-mark comma.")
        : null;
  }

  boolean isWhole(@Nullable DecimalMark mark) {
    return spellings(mark).stream().allMatch(Spelling::isWhole);
  }

  /** Text for what is more likely a phone number or an id, unless it is known to be a number. */
  ColumnType type(@Nullable DecimalMark mark, boolean knownAsNumbers) {
    if (plus && !minus) {
      return ColumnType.TEXT;
    }
    if (!isWhole(mark)) {
      return spellings(mark).contains(Spelling.FLOATING) && doubleHoldsAll
          ? ColumnType.DOUBLE
          : ColumnType.DECIMAL;
    }
    if (spellings(mark).contains(Spelling.HUGE_INTEGER)) {
      return knownAsNumbers ? ColumnType.DECIMAL : ColumnType.TEXT;
    }
    return ColumnType.LONG;
  }

  private Set<Spelling> spellings(@Nullable DecimalMark mark) {
    return mark == DecimalMark.COMMA ? withComma : withPoint;
  }
}
