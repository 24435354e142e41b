using System.Globalization;
using CsvHelper;
using CsvHelper.Configuration;
using LineController.Core.Files;
using LineController.Core.Live;
using LineController.Service.Journal;

namespace LineController.Service.Replays;

/// <summary>Writes a journal's entries for other programs, with the permits as they were recorded.</summary>
internal static class JournalExport
{
    private static readonly string[] Columns =
    [
        "id",
        "time",
        "kind",
        "machine",
        "state",
        "started",
        "finished",
        "scrapped",
        "level",
        "loadUntil",
        "rate",
        "seq",
        "product",
        "step",
        "detail",
    ];

    /// <summary>Writes a line of JSON for each entry.</summary>
    public static void AsJsonLines(IEnumerable<JournalEntry> entries, TextWriter text)
    {
        foreach (var entry in entries)
        {
            var time = FormatTime(entry);
            var input = JournalJson.Write(entry.Input);
            var permits = JournalJson.Write(entry.Decisions) ?? "[]";
            text.Write($$"""{"id":{{entry.Id}},"time":"{{time}}","input":{{input}},"permits":{{permits}}""");
            if (JournalJson.Write(entry.Corrections) is { } corrections)
                text.Write($",\"corrections\":{corrections}");
            text.Write("}\n");
        }
    }

    /// <summary>Writes a row for each input, and one for each correction and permit that it led to.</summary>
    public static void AsCsv(IEnumerable<JournalEntry> entries, TextWriter text)
    {
        using var csv = new CsvWriter(text, new CsvConfiguration(CultureInfo.InvariantCulture), leaveOpen: true);
        WriteCells(csv, Columns);
        foreach (var entry in entries)
        {
            WriteRow(csv, InputRow(entry));
            foreach (var correction in entry.Corrections)
                WriteRow(csv, CorrectionRow(entry, correction));
            foreach (var permit in entry.Decisions)
                WriteRow(csv, PermitRow(entry, permit));
        }
    }

    private static Dictionary<string, object?> InputRow(JournalEntry entry)
    {
        var machine = entry.Input as MachineStatus;
        var buffer = entry.Input as BufferStatus;
        var json = JournalJson.Write(entry.Input);
        return new()
        {
            ["id"] = entry.Id,
            ["time"] = FormatTime(entry),
            ["kind"] = ReadKind(json),
            ["machine"] = machine?.Machine ?? buffer?.Station,
            ["state"] = machine?.State?.ToString().ToLowerInvariant(),
            ["started"] = machine?.Started,
            ["finished"] = machine?.Finished,
            ["scrapped"] = machine?.Scrapped,
            ["level"] = buffer?.Level,
            ["seq"] = machine?.Seq,
            ["detail"] = FitsTheColumns(entry.Input) ? null : json,
        };
    }

    private static Dictionary<string, object?> CorrectionRow(JournalEntry entry, Correction correction) =>
        new()
        {
            ["id"] = entry.Id,
            ["time"] = FormatTime(entry),
            ["kind"] = "correction",
            ["machine"] = correction.Subject,
            ["step"] = correction.Step,
            ["detail"] = correction.Describe(),
        };

    private static Dictionary<string, object?> PermitRow(JournalEntry entry, Decision permit) =>
        new()
        {
            ["id"] = entry.Id,
            ["time"] = FormatTime(entry),
            ["kind"] = "permit",
            ["machine"] = permit.Machine,
            ["loadUntil"] = permit.LoadUntil,
            ["rate"] = permit.Rate,
            ["seq"] = permit.Seq,
            ["product"] = permit.Product,
            ["step"] = permit.Step,
        };

    // The JSON of every input begins with {"kind":"...", so the kind stands between the third and fourth quotes.
    private static string ReadKind(string inputJson) => inputJson.Split('"')[3];

    // Any other input is also given whole, as JSON, in the last column.
    private static bool FitsTheColumns(LineInput input) =>
        input switch
        {
            Tick => true,
            MachineStatus status => status
                is {
                    Steps: null,
                    Problem: null,
                    Contact: null,
                    ServersUp: null,
                    Reason: null,
                    Reworked: null,
                    Skipped: null
                },
            BufferStatus status => status.Levels is null,
            _ => false,
        };

    private static void WriteRow(CsvWriter csv, Dictionary<string, object?> row) =>
        WriteCells(csv, Columns.Select(column => row.GetValueOrDefault(column)));

    private static void WriteCells(CsvWriter csv, IEnumerable<object?> cells)
    {
        foreach (var cell in cells)
        {
            // Text is marked as such where a spreadsheet would take it for a formula.
            if (cell is string text)
                csv.WriteField(TableFile.AsText(text));
            else
                csv.WriteField(Convert.ToString(cell, CultureInfo.InvariantCulture));
        }

        csv.NextRecord();
    }

    private static string FormatTime(JournalEntry entry) =>
        Microseconds.Instant(entry.At).ToString("yyyy-MM-dd'T'HH:mm:ss.ffffff'Z'", CultureInfo.InvariantCulture);
}
