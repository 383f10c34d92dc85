/**
 * SGFile: a script of imports and SQL, each step of which makes an image that is found again by its
 * hash.
 */
@NullMarked
package dev.granary.versioned.internal.sgfile;

import org.jspecify.annotations.NullMarked;
