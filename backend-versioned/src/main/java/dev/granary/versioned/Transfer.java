package dev.granary.versioned;

import java.util.List;

/**
 * What a clone, pull or push added to the receiving side.
 *
 * @param objects those whose rows were copied
 * @param kept a sentence for each tag or image that the two sides disagree on. The receiver's
 *     stays.
 */
public record Transfer(long images, long tags, long objects, List<String> kept) {
  public Transfer {
    kept = List.copyOf(kept);
  }
}
