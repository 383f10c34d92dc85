package dev.granary.files.internal.load;

import dev.granary.schema.Alteration;
import java.util.List;

/**
 * The schema changes that an import makes to a table that exists.
 *
 * @param before alterations that make room for the rows
 * @param after rules that only the new rows can satisfy
 * @param remake whether the table is dropped and made anew instead, which a new key type takes
 */
record Changes(List<Alteration> before, List<Alteration> after, boolean remake) {
  static final Changes NONE = new Changes(List.of(), List.of(), false);
}
