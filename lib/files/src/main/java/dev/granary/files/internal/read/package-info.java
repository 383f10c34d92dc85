/**
 * One reader for each file format. Each gives tables as records of cells, spelled as in the file,
 * and can read them any number of times. Types are decided elsewhere.
 */
@NullMarked
package dev.granary.files.internal.read;

import org.jspecify.annotations.NullMarked;
