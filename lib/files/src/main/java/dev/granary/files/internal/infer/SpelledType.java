package dev.granary.files.internal.infer;

import dev.granary.files.internal.cell.Cell;
import dev.granary.internal.Text;
import dev.granary.schema.ColumnType;
import java.util.EnumSet;
import java.util.Set;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Infers a type from how a file without declared types spells a column's values. */
final class SpelledType implements TypeChoice {
  private static final long LARGEST_JSON_NUMBER = 1L << 53;
  private static final Pattern RECENT_UNIX_TIME = Pattern.compile("\"1\\d{9}(\\d{3})?\"");
  private static final Pattern NAME_OF_A_TIME =
      Pattern.compile(
          "(?i).*(time|date|stamp|epoch|created|modified).*|(.*[_ ])?(at|ts|when)|.*(?-i:At)");

  /** After this many cells of mere text, a column that has fewer others is no longer studied. */
  private static final int PLAINLY_TEXT = 200;

  private final TypeOptions.ForColumn options;
  private final NumberColumn numbers;
  private final DateColumn dates;
  private final BooleanWords booleans = new BooleanWords();
  private final Set<Cell.Kind> kinds = EnumSet.noneOf(Cell.Kind.class);
  private final Share numberShare = new Share();
  private final Share dateShare = new Share();
  private long values;
  private long booleanCount;
  private long uuidCount;
  private long textCount;
  private boolean storable = true;

  /** Whether a JSON string spells a number that JSON could have held as one. */
  private boolean quotedSmallInteger;

  /** Whether a JSON number is one that no type may hold. */
  private boolean extreme;

  /** How many cells are of one sort, and the first that is not. */
  private static final class Share {
    long count;
    @Nullable Sample exception;

    void add(boolean belongs, long position, String text) {
      if (belongs) {
        count++;
      } else {
        exception = Sample.first(exception, position, text);
      }
    }
  }

  SpelledType(TypeOptions.ForColumn options) {
    this.options = options;
    this.numbers = new NumberColumn(options.mark());
    this.dates = new DateColumn(options.format());
  }

  @Override
  public void see(Cell cell, long position) {
    Cell.Kind kind = cell.kind();
    if (kind == Cell.Kind.ABSENT || kind == Cell.Kind.BLANK) {
      return;
    }
    kinds.add(kind);
    boolean plainlyText = textCount > PLAINLY_TEXT && textCount * 2 > values;
    if (plainlyText || kind == Cell.Kind.JSON_NESTED || !study(cell, position)) {
      values++;
      textCount++;
      storable = storable && Text.isStorable(cell.text());
    }
  }

  /** Says whether the cell could be anything but text. */
  private boolean study(Cell cell, long position) {
    boolean jsonString = cell.kind() == Cell.Kind.JSON_STRING;
    String text = jsonString ? cell.text() : Cell.trim(cell.text());
    if (text.isEmpty() && !cell.text().isEmpty()) {
      return true;
    }
    Spelling spelling = Spelling.of(text);
    boolean date = dates.see(text, cell.isFreeText(), spelling.isNumber(), position);
    boolean number = (spelling.isNumber() || !date) && seeNumber(cell, text, spelling, position);
    numberShare.add(number, position, text);
    dateShare.add(date, position, text);
    boolean word = !number && !date && !jsonString && booleans.see(text);
    booleanCount += word ? 1 : 0;
    uuidCount += spelling == Spelling.UUID ? 1 : 0;
    boolean typed = number || date || word || spelling == Spelling.UUID;
    values += typed ? 1 : 0;
    return typed;
  }

  private boolean seeNumber(Cell cell, String text, Spelling spelling, long position) {
    if (cell.kind() == Cell.Kind.JSON_NUMBER && !spelling.isNumber()) {
      extreme = true;
      numbers.seeExact(text, Spelling.FLOATING);
      return true;
    }
    if (!cell.isFreeText()) {
      if (spelling.isNumber()) {
        numbers.seeExact(text, spelling);
      }
      return spelling.isNumber();
    }
    if (cell.kind() == Cell.Kind.JSON_STRING && spelling == Spelling.INTEGER) {
      long value = Long.parseLong(text);
      quotedSmallInteger |= value >= -LARGEST_JSON_NUMBER && value <= LARGEST_JSON_NUMBER;
    }
    boolean onlyLooksTyped = cell.kind() == Cell.Kind.JSON_STRING && spelling == Spelling.FLOATING;
    return !onlyLooksTyped && numbers.see(text, spelling, position);
  }

  @Override
  public NumberConvention numberConvention() {
    return numberShare.count * 2 > values ? numbers.numberConvention() : NumberConvention.UNKNOWN;
  }

  @Override
  public InferredType verdict(NumberConvention numberConvention) {
    DecimalMark mark = numbers.mark(numberConvention, options.type() == ColumnType.LONG);
    Notation notation =
        new Notation(
            mark,
            numbers.isAssumed(numberConvention),
            dates.order(),
            options.format(),
            options.type() != null);
    Finding found = find(mark, numberConvention);
    Set<ColumnType> certain = EnumSet.noneOf(ColumnType.class);
    if (found.type() != ColumnType.TEXT && found.type() != ColumnType.JSON && !extreme) {
      certain.add(found.type());
    }
    if (storable) {
      certain.add(ColumnType.TEXT);
    }
    InferredType verdict =
        new InferredType(found.type(), certain, notation, found.remark(), found.doubt());
    return options.text() ? verdict.as(ColumnType.TEXT) : verdict;
  }

  private record Finding(
      ColumnType type, InferredType.@Nullable Remark remark, InferredType.@Nullable Remark doubt) {
    static Finding of(ColumnType type) {
      return new Finding(type, null, null);
    }

    static Finding inDoubt(InferredType.Remark doubt) {
      return new Finding(ColumnType.TEXT, doubt.after("The column stays text."), doubt);
    }
  }

  private Finding find(@Nullable DecimalMark mark, NumberConvention numberConvention) {
    if (values == 0 || kinds.contains(Cell.Kind.JSON_NESTED)) {
      return Finding.of(values == 0 ? ColumnType.TEXT : ColumnType.JSON);
    }
    if (dateShare.count == values) {
      InferredType.Remark doubt = dates.doubt();
      return doubt == null
          ? new Finding(dates.type(), dates.explanation(), null)
          : Finding.inDoubt(doubt);
    }
    if (numberShare.count == values) {
      Finding found = findNumber(mark, numberConvention);
      InferredType.Remark unix = unixRemark(found.type());
      return unix == null ? found : new Finding(found.type(), unix, found.doubt());
    }
    if (mixesJsonTypes()) {
      return nearMiss(ColumnType.JSON);
    }
    InferredType.Remark contrary = dates.contradiction();
    if (contrary != null) {
      return new Finding(ColumnType.TEXT, contrary.after("The column stays text."), null);
    }
    if (booleanCount == values && booleans.isSettled()) {
      return Finding.of(ColumnType.BOOLEAN);
    }
    return uuidCount == values ? Finding.of(ColumnType.UUID) : nearMiss(ColumnType.TEXT);
  }

  /** Why numbers that were meant as Unix times, or look like them, stay numbers. */
  private InferredType.@Nullable Remark unixRemark(ColumnType type) {
    InferredType.Remark misfit = dates.unixMisfit();
    if (misfit != null) {
      return misfit.after("The column is " + type + ".");
    }
    Sample first = dateShare.exception;
    return first != null
            && type == ColumnType.LONG
            && RECENT_UNIX_TIME.matcher(first.shown()).matches()
            && NAME_OF_A_TIME.matcher(options.name()).matches()
        ? first.that(
            "could be a Unix time. To read it so, use --date-format %s=unix-%s."
                .formatted(
                    options.name(),
                    first.shown().length() > "\"1704067200\"".length() ? "millis" : "seconds"))
        : null;
  }

  /** Whether some numbers were read as dates. */
  boolean hasNumericDates() {
    return dates.hasNumbers();
  }

  private Finding findNumber(@Nullable DecimalMark mark, NumberConvention numberConvention) {
    boolean jsonStrings = kinds.contains(Cell.Kind.JSON_STRING) && options.mark() == null;
    if ((jsonStrings && !numbers.isPlain()) || (quotedSmallInteger && numbers.isWhole(mark))) {
      return Finding.of(mixesJsonTypes() ? ColumnType.JSON : ColumnType.TEXT);
    }
    InferredType.Remark doubt = numbers.doubt(mark);
    if (doubt != null) {
      return Finding.inDoubt(doubt);
    }
    boolean known = kinds.contains(Cell.Kind.JSON_NUMBER) || kinds.contains(Cell.Kind.SHEET_VALUE);
    ColumnType type = numbers.type(mark, known);
    return new Finding(
        type, type == ColumnType.TEXT ? null : numbers.explanation(numberConvention), null);
  }

  private boolean mixesJsonTypes() {
    return kinds.size() > 1
        && (kinds.contains(Cell.Kind.JSON_STRING) || kinds.contains(Cell.Kind.JSON_NUMBER));
  }

  /** A few cells that keep a column from being numbers or dates are worth a word. Codes are not. */
  private Finding nearMiss(ColumnType type) {
    boolean numeric = numberShare.count * 2 > values;
    Sample odd = (numeric ? numberShare : dateShare).exception;
    if (odd == null
        || odd.shown().matches("\"\\d+\"")
        || !(numeric || dateShare.count * 2 > values)) {
      return Finding.of(type);
    }
    InferredType.Remark why =
        odd.that("is no " + (numeric ? "number" : "date") + ", though most cells are.");
    return new Finding(type, why.after("The column is " + type + "."), null);
  }
}
