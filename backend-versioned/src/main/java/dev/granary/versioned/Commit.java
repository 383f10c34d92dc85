package dev.granary.versioned;

import java.util.List;

/**
 * What a commit or import did.
 *
 * @param image HEAD afterwards
 * @param created false if nothing had changed, so that HEAD stayed
 * @param notVersioned what the schema has, or its tables need, that the image does not hold, such
 *     as views, functions, triggers and grants
 */
public record Commit(Image image, boolean created, List<String> notVersioned) {
  public Commit {
    notVersioned = List.copyOf(notVersioned);
  }
}
