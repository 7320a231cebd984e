namespace Sparewatch.Core.Inputs;

/// <summary>Receives samples, events and rejections from payload decoders, file readers and the simulator.</summary>
internal interface IInputSink
{
    void Add(string asset, in Sample sample);

    void Add(string asset, BlockEvent blockEvent);

    /// <summary>Only live input tells of presence, so a sink for other input need not take it.</summary>
    void Add(Presence presence) { }

    /// <param name="place">A topic, or a file and line.</param>
    void Reject(string place, string cause);
}
