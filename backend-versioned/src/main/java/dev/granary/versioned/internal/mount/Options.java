package dev.granary.versioned.internal.mount;

import dev.granary.error.BadInputException;
import dev.granary.internal.Names;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** A JSON object of a mount's options, with errors that name the option. */
final class Options {
  private final String owner;
  private final Map<?, ?> members;

  /** Refuses members other than the known ones. */
  Options(String owner, @Nullable Object value, List<String> known) {
    this.owner = owner;
    if (!(value instanceof Map<?, ?> object)) {
      throw new BadInputException(
          "The options of %s must be a JSON object of %s.".formatted(owner, Names.quote(known)));
    }
    this.members = object;
    for (Object name : object.keySet()) {
      if (!known.contains(name.toString())) {
        throw new BadInputException(
            "There is no option %s for %s. %s"
                .formatted(
                    Names.quote(name.toString()), owner, Names.suggest(name.toString(), known)));
      }
    }
  }

  String text(String name) {
    return text(name, null);
  }

  String text(String name, @Nullable String otherwise) {
    Object value = members.containsKey(name) ? members.get(name) : otherwise;
    if (value instanceof String text && !text.isEmpty()) {
      return text;
    }
    throw wrong(name, "a text");
  }

  Optional<List<String>> texts(String name) {
    if (!members.containsKey(name)) {
      return Optional.empty();
    }
    if (members.get(name) instanceof List<?> items
        && items.stream().allMatch(String.class::isInstance)) {
      return Optional.of(items.stream().map(String.class::cast).toList());
    }
    throw wrong(name, "a list of texts");
  }

  Map<String, String> textsByName(String name) {
    if (members.get(name) instanceof Map<?, ?> object
        && object.values().stream().allMatch(String.class::isInstance)) {
      Map<String, String> texts = new LinkedHashMap<>();
      object.forEach((key, value) -> texts.put(key.toString(), value.toString()));
      return texts;
    }
    throw wrong(name, "an object of texts");
  }

  private BadInputException wrong(String name, String expected) {
    return new BadInputException(
        "Give %s for the option %s of %s.".formatted(expected, Names.quote(name), owner));
  }
}
