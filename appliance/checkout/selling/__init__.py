"""From a code to a priced item, and from a basket of those to its bill."""
