using System.Globalization;
using CsvHelper;
using LineController.Cli.Reports;
using LineController.Core.Files;
using LineController.Core.Model;
using LineController.Planning.Releases;

namespace LineController.Cli.Plans;

/// <summary>Writes a plan's daily releases as the CSV table that --plan reads.</summary>
internal static class ReleaseTable
{
    // With the byte order mark, Excel reads it as UTF-8.
    public static void Save(string path, ReleaseStudy study, ReleasePlan plan) =>
        ReportWriter.Save(path, text => Write(study, plan, text), withByteOrderMark: true);

    private static void Write(ReleaseStudy study, ReleasePlan plan, TextWriter text)
    {
        var plant = study.Layout.Plant;
        var daySeconds = study.PeriodLength / study.DaysPerPeriod * plant.TimeUnit.Seconds();
        var (unitName, unitSeconds) = YamlSpelling.UnitFor(daySeconds);

        using var csv = new CsvWriter(text, CultureInfo.InvariantCulture, leaveOpen: true);
        WriteRow(csv, $"at ({unitName})", "product", "quantity");
        foreach (var order in DailyReleases.ToOrders(study, plan.Releases))
        {
            var time = order.Release * plant.TimeUnit.Seconds() / unitSeconds;
            WriteRow(csv, $"{time:0.######}", TableFile.AsText(order.Product), $"{order.Quantity}");
        }
    }

    private static void WriteRow(CsvWriter csv, params string[] cells)
    {
        foreach (var cell in cells)
            csv.WriteField(cell);
        csv.NextRecord();
    }
}
