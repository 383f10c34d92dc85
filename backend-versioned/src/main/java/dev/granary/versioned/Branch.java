package dev.granary.versioned;

/**
 * A name for an image, which moves on with each commit made while it is checked out.
 *
 * @param name for a remote's branch, the remote's name, a slash and its own
 * @param remote whether this is where a remote's branch stood at the last pull or push
 */
public record Branch(String name, String image, boolean checkedOut, boolean remote) {
  /** The branch that a repository starts on. */
  public static final String FIRST = "main";
}
