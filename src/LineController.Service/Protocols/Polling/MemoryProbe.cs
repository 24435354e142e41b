using System.Diagnostics;
using LineController.Service.Probing;
using LineController.Service.Protocols.Contracts;
using LineController.Service.Signals;

namespace LineController.Service.Protocols.Polling;

/// <summary>Watches the words and bits of a device for a while, and suggests a mapping. It writes nothing.</summary>
internal static class MemoryProbe
{
    /// <param name="tags">The words and bits to look for. Those that the device does not have are left out.</param>
    public static async Task<ProbeResult> RunAsync(
        DeviceSettings settings,
        List<MemoryTag> tags,
        MappingSuggester suggester,
        TimeSpan duration,
        CancellationToken cancellation
    )
    {
        await using var bridge = new SharedBridge(settings.Title).Use();
        var connection = new DeviceConnection(settings, bridge);
        try
        {
            await connection.OpenAsync();
        }
        catch (DeviceException error)
        {
            return ProbeResult.Failed(error.Message);
        }

        var first = await FindValuesAsync(connection, tags);
        var histories = first
            .Where(reading => reading.Value is not null)
            .Select(reading => new ValueHistory((MemoryTag)reading.Tag, ValueHistory.NumberOf(reading.Value!)))
            .ToList();
        if (histories.Count == 0)
            return ProbeResult.Failed(first[0].Problem!);

        var trouble = await WatchAsync(connection, histories, settings.Interval, duration, cancellation);
        var found = ReadBlock.Plan(histories.Select(history => history.Tag));
        List<string> remarks = [$"Watched {Listed(found)}. What stayed at zero is left out."];
        var missing = ReadBlock
            .Plan(tags)
            .FindAll(block => !found.Exists(other => other.Range.Area == block.Range.Area));
        if (missing.Count > 0)
            remarks.Add($"Nothing could be read of {Listed(missing)}.");
        if (trouble is not null)
            remarks.Add($"Some polls failed, so a count may be short. {trouble}");

        return new ProbeResult(new Survey(suggester.Suggest(histories), IsComplete: true))
        {
            Problem = "All of it is zero. Probe while the machine runs, or look elsewhere.",
            Remarks = remarks,
        };

        string Listed(List<ReadBlock> blocks) =>
            string.Join(", ", blocks.Select(block => settings.Describe(block.Range)));
    }

    // Some devices do not answer at all for a table that they lack, so each is tried by itself.
    private static async Task<List<TagReading>> FindValuesAsync(DeviceConnection connection, List<MemoryTag> tags)
    {
        var readings = new List<TagReading>();
        foreach (var ofArea in tags.Distinct().GroupBy(tag => tag.Range.Area))
        {
            var area = new PolledUnit(ofArea.Key.Unit, [.. ofArea], TimeProvider.System);
            readings.AddRange(await area.PollAsync(connection, keepsOthersWaiting: false));
        }
        return readings;
    }

    /// <returns>Why a poll failed, or null if none did.</returns>
    private static async Task<string?> WatchAsync(
        DeviceConnection connection,
        List<ValueHistory> histories,
        TimeSpan interval,
        TimeSpan duration,
        CancellationToken cancellation
    )
    {
        var historyByTag = histories.ToDictionary(history => history.Tag);
        var unit = new PolledUnit(histories[0].Tag.Range.Area.Unit, [.. historyByTag.Keys], TimeProvider.System);
        var stopwatch = Stopwatch.StartNew();
        using var timer = new PeriodicTimer(interval);
        string? trouble = null;
        while (stopwatch.Elapsed < duration && !cancellation.IsCancellationRequested)
        {
            await timer.WaitForNextTickAsync(CancellationToken.None);
            foreach (var reading in await unit.PollAsync(connection, keepsOthersWaiting: false))
            {
                trouble ??= reading.Problem;
                if (reading.Value is { } value)
                    historyByTag[(MemoryTag)reading.Tag].Take(ValueHistory.NumberOf(value));
            }
        }
        return trouble;
    }
}
