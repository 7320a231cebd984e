namespace Sparewatch.Core.Inputs;

/// <summary>Receives samples, events and rejections from payload decoders, file readers and the simulator.</summary>
internal interface IInputSink
{
    void Add(string asset, in Sample sample);

    void Add(string asset, BlockEvent blockEvent);

    /// <param name="place">A topic, or a file and line.</param>
    void Reject(string place, string cause);
}
