/**
 * From a user's file to its characters: gzip, byte-order marks and encodings. Every reader of text,
 * from HOCON to CSV, starts here.
 */
@NullMarked
package dev.granary.internal.text;

import org.jspecify.annotations.NullMarked;
