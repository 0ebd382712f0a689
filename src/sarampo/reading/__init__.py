"""Read case counts from the files that health agencies export.

Four rules hold throughout. Every case is accounted for (``balance``). Nothing is added up that was
not understood (``adding``). Rows and dates are selected first and judged
afterwards, so a flaw in what was not asked for blocks nothing. And every refusal names an option
that works.

``read`` has the options. Each of the ``steps`` understands its part or raises a `ValueError`:

1. ``decode`` gives rows of text, and ``table`` finds the table among titles and notes.
2. ``layout`` tells the columns of periods from those of counts and of labels, and ``time_columns``
   chooses the time axis.
3. ``selection`` keeps the rows and columns asked for, and ``numbers`` reads their counts.
4. ``totals`` checks the file's own totals and sets them aside.
5. ``entries`` lists the counts one by one, each with its period, and ``seasons`` gives weeks their
   years. For a file with one row a case, ``line_list`` stands in for steps 1 to 5;
   ``line_list_signs`` recognises such a file.
6. ``periods`` settles the years and the order of day and month, ``calendars`` lays the periods end
   to end, and ``window`` keeps those between two dates.
7. ``tally`` puts each count in its period, with ``strands``, ``running_totals`` and ``grouping``
   where asked. ``rising`` judges whether the counts are a running total that nobody has declared.

``adding`` asks ``objections`` for its ``findings`` against a sum: ``hidden_times``, ``overlaps``
and ``hidden_sums``.

``cells`` and ``stamps`` say what one cell means. Their words come from ``vocabulary``, which reads
one table for each language in ``languages/``.
"""
