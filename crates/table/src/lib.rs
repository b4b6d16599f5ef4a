//! Numeric columns from delimited files and workbooks as people save them.
