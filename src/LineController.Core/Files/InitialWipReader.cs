using LineController.Core.Model;

namespace LineController.Core.Files;

/// <summary>Reads <c>initialWip</c>: by operation, the parts that wait for it at the start.</summary>
internal static class InitialWipReader
{
    private const int MaxParts = 100_000;

    public static Dictionary<string, int> Read(InputNode node, Layout layout)
    {
        var buffered = layout.Operations.Where(operation => operation.Inputs.Count > 0).ToList();
        var names = buffered.ConvertAll(operation => operation.Name);
        var partsByName = node.Named(
            key => key.OneOf(names, "operation with a buffer"),
            (_, parts) => parts.Whole(0, MaxParts)
        );

        foreach (var buffer in layout.Buffers)
        {
            var parts = buffer.Feeders.Sum(feeder => partsByName.GetValueOrDefault(feeder.Next!.Name));
            if (parts > buffer.Places)
            {
                var station = layout.Plant.Stations[buffer.Station].Id;
                throw node.Error(
                    $"initialWip puts {parts} parts in front of {station}, which has {buffer.Places} places.",
                    "Give fewer parts, or a larger buffer."
                );
            }
        }

        return partsByName;
    }
}
