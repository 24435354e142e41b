using System.Text.Json.Nodes;
using LineController.Cli.Presentation;
using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Cli.Reports;

/// <summary>The result of 'linectl simulate'.</summary>
/// <param name="wasTuned">The settings are not the file's but were found for this run, so they are shown.</param>
internal sealed class SimulateReport(Plant plant, SimulationOptions options, SimulationResult result, bool wasTuned)
{
    public JsonObject ToJson() => SimulationJson.Of(plant, result).With(new { options.Seed });

    public Report ToReport()
    {
        var calendarNote = plant.Calendar is null ? "" : " Figures are averages over working time.";
        List<ReportBlock> blocks =
        [
            new SimulateRecommendation(plant, result, wasTuned).Build(),
            new TextBlock($"{SimulationBlocks.Method(result, plant.TimeUnit)}.{calendarNote}"),
            HeadlineTable.Build(plant.TimeUnit, new ResultColumn("Mean ± 95%", result)),
        ];
        if (wasTuned)
            blocks.Add(SettingsTable.Build(new PlantVariant("tuned ", plant)));
        if (wasTuned && RefinementSentences.Of(plant) is { } refinements)
            blocks.Add(new TextBlock(refinements));

        if (MissedPrecision())
        {
            var warning = $"The precision was not reached in {result.Replications} runs. Try a longer horizon.";
            blocks.Add(new TextBlock(warning, IsWarning: true));
        }

        blocks.AddRange(SimulationBlocks.Details(plant, result, options.Seed));
        return new Report($"{plant.Id} under {plant.Control.Policy.Word()}", blocks);
    }

    // Push ignores demand, so its cost never settles, and the precision is that of its throughput.
    private bool MissedPrecision()
    {
        var figure = plant.Control.Policy == Policy.Push ? result.Throughput : result.Cost;
        return options.Precision is { } wanted && !figure.IsWithin(wanted);
    }
}
