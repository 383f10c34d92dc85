package dev.granary.temporal.internal.history;

import static java.util.Objects.requireNonNull;

import dev.granary.sql.internal.statement.SqlFiles;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** SQL with names in braces. */
final class Template {
  private static final Pattern NAME = Pattern.compile("\\{([a-zA-Z]+)}");

  private final String text;

  Template(String file) {
    this.text = SqlFiles.read(Template.class, file);
  }

  /** Replaces the names in one pass, so that braces in a value stay as they are. */
  String fill(Map<String, String> values) {
    return NAME.matcher(text)
        .replaceAll(
            name ->
                Matcher.quoteReplacement(requireNonNull(values.get(name.group(1)), name.group())));
  }
}
