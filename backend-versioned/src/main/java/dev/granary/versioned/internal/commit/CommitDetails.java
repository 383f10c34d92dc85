package dev.granary.versioned.internal.commit;

import dev.granary.error.BadInputException;
import dev.granary.internal.Text;
import java.util.Optional;

/**
 * The author and message of a commit.
 *
 * @param id given by a SGFile's step. Such an image is made even if nothing has changed.
 */
public record CommitDetails(
    String author, String message, Optional<String> provenance, Optional<String> id) {
  public CommitDetails {
    if (!Text.isStorable(author + " " + message + " " + provenance.orElse(""))) {
      throw new BadInputException(
          "A message or author cannot hold a NUL or half a surrogate pair.");
    }
  }

  public static CommitDetails of(String author, String message) {
    return new CommitDetails(author, message, Optional.empty(), Optional.empty());
  }
}
