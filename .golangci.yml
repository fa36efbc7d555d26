version: "2"
linters:
  default: standard
  enable:
    - bodyclose
    - copyloopvar
    - errorlint
    - intrange
    - misspell
    - nilerr
    - nolintlint
    - unconvert
    - unparam
    - usetesting
    - wastedassign
  settings:
    errcheck:
      # Closing something that was only read loses nothing. Writers are checked in atomicfile.
      exclude-functions:
        - (*os.File).Close
        - (io.ReadCloser).Close
        - (*github.com/xuri/excelize/v2.File).Close
        - (*github.com/xuri/excelize/v2.Rows).Close
        - (*github.com/parquet-go/parquet-go.Reader).Close
        - (*github.com/parquet-go/parquet-go.GenericReader[Row]).Close
        - (*github.com/apache/arrow-go/v18/parquet/file.Reader).Close
issues:
  max-issues-per-linter: 0
  max-same-issues: 0
formatters:
  enable:
    - gofmt
