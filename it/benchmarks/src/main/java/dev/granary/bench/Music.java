package dev.granary.bench;

/**
 * Linked items for both sides: of every hundred, one is an artist, nine are albums and the rest
 * tracks.
 */
record Music(long items) {
  long artists() {
    return items / 100;
  }

  long albums() {
    return 9 * artists();
  }

  long tracks() {
    return 90 * artists();
  }

  long artistOf(long album) {
    return 1 + album % artists();
  }

  long albumOf(long track) {
    return 1 + (track - 1) / 10;
  }

  static String artistName(long id) {
    return "Artist band" + id;
  }

  static String albumTitle(long id) {
    return "Album number " + id * 31;
  }

  static String trackName(long id) {
    return "Track number " + id * 7919;
  }
}
