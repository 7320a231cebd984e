namespace Sparewatch.Core.Expressions;

/// <summary>One asset's channels. They are all that an expression can read.</summary>
internal interface IChannelValues
{
    /// <summary>The channel's latest value at a time. It is absent if there is none, or if it is stale.</summary>
    ChannelValue ValueAt(string channel, DateTime time);

    /// <summary>The time of the channel's last sample up to a time, or the default if it has none.</summary>
    DateTime LastSampleBy(string channel, DateTime time);
}
