package dev.granary.files.internal.load;

import dev.granary.error.BadInputException;
import dev.granary.files.internal.read.Source;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Supplier;

/** Counts what is wrong with an import's files, and keeps the first several messages. */
public final class Faults {
  private static final int SHOWN = 10;

  private final List<String> messages = new ArrayList<>();
  private long count;
  private boolean onlyRows = true;

  /** The cause of an error whose message has a line for each fault. */
  public static final class Several extends Exception {
    private static final long serialVersionUID = 1;

    private final boolean onlyRows;

    private Several(boolean onlyRows) {
      this.onlyRows = onlyRows;
    }

    /** Whether leaving out the bad rows would let the import go on. */
    public boolean concernsOnlyRows() {
      return onlyRows;
    }
  }

  Faults() {}

  void addRow(Supplier<String> message) {
    if (count++ < SHOWN) {
      messages.add(message.get());
    }
  }

  BadRowSearch.Listener listener(Source source) {
    return (records, row, flaw) -> addRow(() -> source.message(flaw, records.position()));
  }

  /** A fault that ends the reading of a file. It is shown however many came before. */
  void addFatal(BadInputException failure) {
    count++;
    onlyRows = false;
    messages.add(String.valueOf(failure.getMessage()));
  }

  void addAll(Faults others) {
    others.messages.forEach(message -> addRow(() -> message));
    count += others.count - others.messages.size();
  }

  long count() {
    return count;
  }

  List<String> messages() {
    return List.copyOf(messages);
  }

  void throwIfAny() {
    if (count > 0) {
      throw toException();
    }
  }

  BadInputException toException() {
    if (count == 1) {
      return new BadInputException(messages.get(0));
    }
    StringBuilder text = new StringBuilder(String.format(Locale.ROOT, "Found %,d faults", count));
    text.append(count > messages.size() ? ", among them these:" : ":");
    messages.forEach(message -> text.append("\n  ").append(message.replaceAll("[\r\n]", " ")));
    return new BadInputException(text.toString(), new Several(onlyRows));
  }
}
