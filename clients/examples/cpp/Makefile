# On Debian: apt-get install g++ make pkg-config libgrpc++-dev libprotobuf-dev protobuf-compiler-grpc

PROTO := ../../../proto
BUILD := build

SOURCES := $(addprefix barometer/v1/,catalogue common stream indicator_service)
STUBS := $(SOURCES:%=$(BUILD)/%.pb.cc) $(BUILD)/barometer/v1/indicator_service.grpc.pb.cc

CXXFLAGS += -std=c++17 -I$(BUILD) $(shell pkg-config --cflags grpc++ protobuf)
LDLIBS += $(shell pkg-config --libs grpc++ protobuf)

$(BUILD)/example: $(BUILD)/main.o $(STUBS:.cc=.o)
	$(CXX) $(LDFLAGS) -o $@ $^ $(LDLIBS)

$(BUILD)/main.o: main.cc $(STUBS)
	$(CXX) $(CXXFLAGS) -Wall -Wextra -c -o $@ $<

$(STUBS) &: $(SOURCES:%=$(PROTO)/%.proto)
	mkdir -p $(BUILD)
	protoc -I$(PROTO) --cpp_out=$(BUILD) --grpc_out=$(BUILD) \
	    --plugin=protoc-gen-grpc=$$(command -v grpc_cpp_plugin) $^
