"""What the book itself needs.

The ``edition`` in use, its data ``tables`` and figure ``style``, the self-checks of the
``exercises`` with their ``keys``, ``handouts`` for a class (a ``student_folder`` of chosen
``chapters``, with the ``package_files``), and the ledger of the sources' ``claims``.
"""
