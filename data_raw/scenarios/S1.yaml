description: Dallas, Austin and San Antonio, supplied directly from the coast
extends: _base
