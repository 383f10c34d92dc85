/** What lies in a data folder and in a release, and how it is copied and checked. */
@NullMarked
package dev.granary.split.internal.folder;

import org.jspecify.annotations.NullMarked;
