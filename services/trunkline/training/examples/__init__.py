"""An application's example sentences, with the ones that every application gets."""
