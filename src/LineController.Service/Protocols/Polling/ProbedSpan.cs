using LineController.Core.Files;

namespace LineController.Service.Protocols.Polling;

/// <summary>One item of a list of addresses to probe, such as holding:100-139.</summary>
/// <param name="First">The address as far as the dash.</param>
/// <param name="Last">The number after the dash. Null if there is none.</param>
internal sealed record ProbedSpan(InputNode First, int? Last)
{
    private const int MostAddresses = 2_000;

    /// <param name="option">Its value has commas between the items. If it is null, the usual list is read.</param>
    public static IEnumerable<ProbedSpan> ReadAll(InputNode? option, string usual)
    {
        var list = option ?? new InputNode("linectl", 0) { Scalar = usual };
        foreach (var item in list.Text.Split(',', StringSplitOptions.TrimEntries))
        {
            var ends = item.Split('-', 2);
            var last = ends.Length == 2 ? (list with { Scalar = ends[1] }).Whole(0, ushort.MaxValue) : (int?)null;
            yield return new ProbedSpan(list with { Scalar = ends[0] }, last);
        }
    }

    /// <summary>The numbers from that of the first address up to the last.</summary>
    public IEnumerable<int> NumbersFrom(int first)
    {
        var count = (Last ?? first) - first + 1;
        if (count is >= 1 and <= MostAddresses)
            return Enumerable.Range(first, count);
        throw First.Error(
            $"{First.Quoted} to {Last} is not a range of up to {MostAddresses:N0} addresses.",
            "Give the lower first, and probe a part at a time."
        );
    }
}
