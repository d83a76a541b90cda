// A compute and a stream with gRPC C++. The Makefile generates the stubs from proto/.
// Usage: make && build/example [HOST:PORT]

#include <grpcpp/grpcpp.h>

#include <iostream>
#include <string>
#include <vector>

#include "barometer/v1/indicator_service.grpc.pb.h"

namespace v1 = barometer::v1;

namespace {

v1::Table Closes(const std::vector<double>& values) {
  v1::Table table;
  v1::Column* close = table.mutable_columns()->add_columns();
  close->set_name("close");
  close->mutable_values()->Add(values.begin(), values.end());
  return table;
}

// The results come last, after any `symbol`, `time` and `closed`.
void PrintResult(const std::string& label, const v1::Table& table) {
  std::cout << label;
  for (double value : table.columns().columns().rbegin()->values()) std::cout << ' ' << value;
  std::cout << '\n';
}

grpc::Status Compute(v1::IndicatorService::Stub& stub) {
  v1::ComputeRequest request;
  *request.mutable_data() = Closes({10, 12, 11, 15});
  request.add_indicators("sma(2)");

  grpc::ClientContext context;
  v1::ComputeResponse response;
  grpc::Status status = stub.Compute(&context, request, &response);
  if (status.ok()) PrintResult("compute:", response.data());
  return status;
}

grpc::Status Stream(v1::IndicatorService::Stub& stub) {
  std::vector<v1::StreamRequest> requests(3);
  requests[0].mutable_open()->add_indicators("sma(2)");
  *requests[1].mutable_bars() = Closes({10, 12, 11, 15});
  requests[1].set_tail(1);
  *requests[2].mutable_bars() = Closes({17});

  grpc::ClientContext context;
  auto stream = stub.Stream(&context);
  v1::StreamResponse response;
  for (const v1::StreamRequest& request : requests) {
    if (!stream->Write(request) || !stream->Read(&response)) break;
    if (response.has_error()) std::cerr << "refused: " << response.error().detail() << '\n';
    if (response.has_values()) PrintResult("stream:", response.values().data());
  }
  stream->WritesDone();
  return stream->Finish();
}

}  // namespace

int main(int argc, char** argv) {
  auto channel = grpc::CreateChannel(argc > 1 ? argv[1] : "localhost:8750", grpc::InsecureChannelCredentials());
  auto stub = v1::IndicatorService::NewStub(channel);
  grpc::Status status = Compute(*stub);
  if (status.ok()) status = Stream(*stub);
  if (!status.ok()) std::cerr << "error: " << status.error_message() << '\n';
  return status.ok() ? 0 : 1;
}
