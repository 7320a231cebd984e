using System.Globalization;

namespace Sparewatch.Ingest.Definitions.Xtce;

/// <summary>Lists the elements of an array whose size the database fixes.</summary>
/// <remarks>XTCE 1.2 gives the size in the type, and 1.1 where a container refers to the parameter.</remarks>
internal sealed class ArrayIndexes(XtceNames names)
{
    /// <summary>A longer array is a spectrum or a dump, whose elements nobody watches one by one.</summary>
    private const int MaxElements = 1000;

    private ILookup<string?, XtceElement>? _entriesByChannel;

    /// <returns>What follows the array's name for each element, such as <c>[0][1]</c>.</returns>
    public List<string> Of(XtceValue array)
    {
        var dimensions = array.Type.Find("DimensionList")?.Element ?? FindInContainers(array.Channel);
        List<string> indexes = [""];
        foreach (var dimension in dimensions?.Children ?? [])
        {
            var size = SizeOf(dimension);
            if ((long)size * indexes.Count > MaxElements)
            {
                throw dimension.Unusable($"the array has more than {MaxElements} elements");
            }

            indexes = [.. indexes.SelectMany(outer => Enumerable.Range(0, size).Select(index => $"{outer}[{index}]"))];
        }

        return indexes is [""] ? throw array.Type.Element.Unusable("the array's size is not given") : indexes;
    }

    private static int SizeOf(XtceElement dimension)
    {
        var size =
            dimension.Tag == "Size"
                ? FixedValueOf(dimension)
                : FixedValueOf(dimension.Child("EndingIndex")) - FixedValueOf(dimension.Child("StartingIndex")) + 1;
        return size > 0 ? size.Value : throw dimension.Unusable("the array has no fixed size");
    }

    private static int? FixedValueOf(XtceElement? index) =>
        int.TryParse(index?.Child("FixedValue")?.Text, CultureInfo.InvariantCulture, out var value) ? value : null;

    private XtceElement? FindInContainers(string channel)
    {
        _entriesByChannel ??= names
            .Telemetry.SelectMany(telemetry =>
                telemetry
                    .Element.ItemsOf("ContainerSet")
                    .SelectMany(container => container.ItemsOf("EntryList"))
                    .Where(entry => entry.Tag == "ArrayParameterRefEntry")
                    .Select(entry => telemetry with { Element = entry })
            )
            .ToLookup(ChannelOf, entry => entry.Element);
        return _entriesByChannel[channel].FirstOrDefault()?.Child("DimensionList");
    }

    private string? ChannelOf(ScopedElement entry)
    {
        try
        {
            return names.ParameterOf(entry).Channel;
        }
        catch (UnusableException)
        {
            // A container's faults matter only to an array with alarms, which then reports that it has no size.
            return null;
        }
    }
}
