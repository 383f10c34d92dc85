package dev.granary.versioned;

import java.util.List;

/**
 * What a clone, pull or push added to the receiving side.
 *
 * @param branches those that were made or moved on
 * @param objects those whose rows were copied
 * @param kept a sentence for each branch, tag or image that the two sides disagree on. The
 *     receiver's stays.
 */
public record Transfer(long images, long tags, long branches, long objects, List<String> kept) {
  public Transfer {
    kept = List.copyOf(kept);
  }
}
